// Package mqtttest runs a mosquitto broker on loopback for a test.
package mqtttest

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const timeout = 45 * time.Second // long, since a passing test never waits it out

// Broker is a running mosquitto.
type Broker struct {
	// Addr is "127.0.0.1:PORT", and stays so across a restart.
	Addr string

	t               testing.TB
	program, config string        // paths
	cmd             *exec.Cmd     // nil while it is stopped
	exited          chan struct{} // closed when cmd has ended
}

// Start starts a broker that anyone may use, and stops it when the test ends.
// Any settings are further lines of its configuration.
func Start(t testing.TB, settings ...string) *Broker {
	t.Helper()
	program, err := exec.LookPath("mosquitto")
	if err != nil {
		program, err = exec.LookPath("/usr/sbin/mosquitto")
	}
	if err != nil {
		t.Fatal("this test needs mosquitto, which `make test` installs")
	}
	// Find a free port.
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	probe.Close()
	b := &Broker{
		Addr:    probe.Addr().String(),
		t:       t,
		program: program,
		config:  filepath.Join(t.TempDir(), "mosquitto.conf"),
	}
	const layout = "listener %d 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n%s\n"
	config := fmt.Sprintf(layout, probe.Addr().(*net.TCPAddr).Port, strings.Join(settings, "\n"))
	if err := os.WriteFile(b.config, []byte(config), 0o644); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Stop)
	b.Restart()
	return b
}

// Stop kills the broker, which forgets its subscriptions and retained messages.
func (b *Broker) Stop() {
	if b.cmd != nil {
		_ = b.cmd.Process.Kill() // fails only if it has exited
		<-b.exited
		b.cmd = nil
	}
}

// Restart stops the broker if it runs, and returns when a new one is listening.
func (b *Broker) Restart() {
	b.t.Helper()
	b.Stop()
	var log bytes.Buffer
	cmd := exec.Command(b.program, "-c", b.config)
	cmd.Stderr = &log
	if err := cmd.Start(); err != nil {
		b.t.Fatal(err)
	}
	exited := make(chan struct{})
	b.cmd = cmd
	b.exited = exited
	go func() {
		defer close(exited)
		_ = cmd.Wait() // it is always killed, so this always fails
	}()
	deadline := time.After(timeout)
	for {
		if conn, err := net.Dial("tcp", b.Addr); err == nil {
			conn.Close()
			return
		}
		select {
		case <-exited:
			b.t.Fatalf("mosquitto has exited:\n%s", &log)
		case <-deadline:
			b.t.Fatal("mosquitto is not listening")
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// Publish sends a message and waits for the broker's receipt. A retained one
// also reaches those who subscribe later.
func (b *Broker) Publish(topic, payload string, retain bool) {
	b.t.Helper()
	client := b.connect()
	defer client.Disconnect(uint(timeout.Milliseconds()))
	b.finish(client.Publish(topic, 1, retain, payload))
}

// Receive waits for a topic's retained message, or else its next.
func (b *Broker) Receive(topic string) (payload string) {
	b.t.Helper()
	first := make(chan string, 1)
	client := b.connect()
	defer client.Disconnect(uint(timeout.Milliseconds()))
	b.finish(client.Subscribe(topic, 0, func(_ paho.Client, message paho.Message) {
		select {
		case first <- string(message.Payload()):
		default:
		}
	}))
	select {
	case payload = <-first:
	case <-time.After(timeout):
		b.t.Fatalf("nothing was published to %s", topic)
	}
	return payload
}

func (b *Broker) connect() paho.Client {
	b.t.Helper()
	client := paho.NewClient(paho.NewClientOptions().AddBroker("tcp://" + b.Addr).SetAutoReconnect(false))
	b.finish(client.Connect())
	return client
}

// finish waits for a request's outcome, and fails the test unless it is good.
func (b *Broker) finish(token paho.Token) {
	b.t.Helper()
	if !token.WaitTimeout(timeout) {
		b.t.Fatal("mosquitto has not answered")
	}
	if err := token.Error(); err != nil {
		b.t.Fatal(err)
	}
}
