//go:build unix

package ops

import (
	"net"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

func TestNodesStartServeAndDrainWhileNATSIsFrozen(t *testing.T) {
	t.Parallel()
	nats, pidFile := harness.FreeAddr(t), filepath.Join(t.TempDir(), "pid")
	host, port, _ := net.SplitHostPort(nats)
	harness.Daemon(t, nats, "nats-server", "-a", host, "-p", port, "-P", pidFile)
	site := harness.Site(t, map[string]string{"index.hvml": harness.Program(counter + `
		<init as "room" with $_HUB.topic('room') /><inherit>$room.join('me')</inherit>
		<observe on "#add" for "click"><inherit>$room.publish($STR.repeat('x', 400000))</inherit></observe>`)})
	nodes := startNodes(t, 2, site, nats)
	local := attach(t, nodes[0].URL)

	text, err := os.ReadFile(pidFile)
	check(t, err)
	pid, err := strconv.Atoi(string(text))
	check(t, err)
	check(t, syscall.Kill(pid, syscall.SIGSTOP))
	t.Cleanup(func() { _ = syscall.Kill(pid, syscall.SIGCONT) })

	for count := 1; count <= 20; count++ {
		add(t, local, strconv.Itoa(count))
	}
	late := rig.Start(t, "serve", site, "--nats", "nats://"+nats)
	add(t, attach(t, late.URL), "1")
	late.WaitLog(t, "messages were lost")
	for _, node := range append(nodes, late) {
		terminate(t, node)
		waitForExit(t, node)
	}
}
