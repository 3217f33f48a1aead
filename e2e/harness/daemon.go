package harness

import (
	"net"
	"os/exec"
	"syscall"
	"testing"
)

// FreeAddr returns a loopback address that nothing listens on.
func FreeAddr(t testing.TB) string {
	t.Helper()
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer probe.Close()
	return probe.Addr().String()
}

// Daemon starts another program, such as nginx, and waits until it listens on
// addr. It stops when the test ends, if stop has not been called.
func Daemon(t testing.TB, addr, program string, args ...string) (stop func()) {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		path = "/usr/sbin/" + program // where Debian puts daemons, which only root has on PATH
	}
	output := &logBuffer{}
	command := exec.Command(path, args...)
	command.Stdout, command.Stderr = output, output
	if err := command.Start(); err != nil {
		t.Fatalf("%v; `make test` installs %s", err, program)
	}
	stop = func() {
		_ = command.Process.Signal(syscall.SIGTERM) // it may have ended
		_ = command.Wait()
	}
	t.Cleanup(func() {
		stop()
		if t.Failed() {
			t.Logf("%s said:\n%s", program, output)
		}
	})
	Eventually(t, func() string {
		conn, err := net.Dial("tcp", addr)
		if err != nil {
			return err.Error()
		}
		_ = conn.Close()
		return ""
	})
	return stop
}

// NATS starts a nats-server on a loopback address.
func NATS(t testing.TB, addr string) (stop func()) {
	t.Helper()
	host, port, _ := net.SplitHostPort(addr)
	return Daemon(t, addr, "nats-server", "-a", host, "-p", port)
}
