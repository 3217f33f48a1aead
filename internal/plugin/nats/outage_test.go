package nats

import (
	"bytes"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hvml-live/hvml/e2e/harness"
)

// A wire stands between one node and NATS. It can stop carrying, and speak for the server.
type wire struct {
	net.Listener
	frozen sync.RWMutex // locked while nothing is carried

	mu     sync.Mutex
	latest net.Conn // the node's end
}

func newWire(t *testing.T, natsAddr string) *wire {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	w := &wire{Listener: listener}
	go func() {
		for {
			node, err := listener.Accept()
			if err != nil {
				return
			}
			server, err := net.Dial("tcp", natsAddr)
			if err != nil {
				_ = node.Close()
				continue
			}
			w.mu.Lock()
			w.latest = node
			w.mu.Unlock()
			go w.carry(node, server)
			go w.carry(server, node)
		}
	}()
	return w
}

func (w *wire) carry(to, from net.Conn) {
	defer to.Close()
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		w.frozen.RLock()
		_, _ = to.Write(buffer[:n])
		w.frozen.RUnlock()
		if err != nil {
			return
		}
	}
}

func (w *wire) freeze(t *testing.T) (thaw func()) {
	w.frozen.Lock()
	thaw = sync.OnceFunc(w.frozen.Unlock)
	t.Cleanup(thaw)
	return thaw
}

func (w *wire) say(line string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	_, _ = io.WriteString(w.latest, line+"\r\n")
}

type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) expect(t *testing.T, want string, times int) {
	t.Helper()
	harness.Eventually(t, func() string {
		b.mu.Lock()
		defer b.mu.Unlock()
		if strings.Count(b.text.String(), want) < times {
			return "the log lacks " + want + ":\n" + b.text.String()
		}
		return ""
	})
}

func startOnWire(t *testing.T, w *wire, beat time.Duration) (*Node, *logBuffer) {
	t.Helper()
	log := &logBuffer{}
	logger := slog.New(slog.NewTextHandler(log, nil))
	n, err := Join(Config{URL: w.Addr().String(), Prefix: "site", Beat: beat, Log: logger})
	if err != nil {
		t.Fatal(err)
	}
	return n, log
}

// expectTraffic checks messages and relayed connections, in both directions.
func expectTraffic(t *testing.T, a, b *Node) {
	t.Helper()
	for _, nodes := range [][2]*Node{{a, b}, {b, a}} {
		from, to := nodes[0], nodes[1]
		heard := make(inbox, 1)
		cancel := to.Subscribe("news", heard)
		from.Publish("news", "hello")
		heard.expect(t, "hello")
		cancel()
		out, in := connect(t, from, to)
		_, _ = io.WriteString(out, "hello")
		_ = out.Close()
		if got, err := io.ReadAll(in); string(got) != "hello" {
			t.Errorf("the relay gave %q, %v", got, err)
		}
	}
}

func TestNothingWaitsForAFrozenServer(t *testing.T) {
	addr := harness.FreeAddr(t)
	harness.NATS(t, addr)
	w := newWire(t, addr)
	// With this beat a write that waits would wait for hours.
	n, log := startOnWire(t, w, time.Hour)
	w.freeze(t)
	done := make(chan struct{})
	go func() {
		defer close(done)
		text := strings.Repeat("x", 512<<10)
		for range 3 * outboxRoom / len(text) {
			n.Publish("room", text)
			n.Subscribe("room", make(inbox))()
			n.Join("room", "a")()
		}
	}()
	select {
	case <-done:
	case <-time.After(harness.Patience):
		t.Error("the hub waits for NATS")
	}
	n.outbox.mu.Lock()
	held := 0
	for _, l := range n.outbox.letters {
		held += len(l.data)
	}
	n.outbox.mu.Unlock()
	if held > outboxRoom {
		t.Errorf("%d bytes wait", held)
	}
	n.disconnect() // as Close does after half a beat
	_ = n.Close()
	log.expect(t, "messages were lost", 1)
}

func TestANodeStartsAndRecoversWithAFrozenServer(t *testing.T) {
	_, b, addr, _ := pair(t)
	w := newWire(t, addr)
	thaw := w.freeze(t)
	c, log := startOnWire(t, w, 300*time.Millisecond)
	defer c.Close()
	leave := c.Join("room", "c")
	thaw()
	waitForMembers(t, b, "a", "b", "c")

	thaw = w.freeze(t)
	log.expect(t, "lost NATS", 1)
	leave()
	c.Join("room", "d")
	c.Publish("news", "stale")
	log.expect(t, "count=1", 1)
	thaw()
	waitForMembers(t, b, "a", "b", "d")
	waitForMembers(t, c, "a", "b", "d")
	expectTraffic(t, b, c)
	w.freeze(t) // Close must end all the same
}

func TestAConnectionClosedForGoodIsMadeAgain(t *testing.T) {
	_, b, addr, _ := pair(t)
	w := newWire(t, addr)
	c, log := startOnWire(t, w, 300*time.Millisecond)
	defer c.Close()
	leave := c.Join("room", "c")
	waitForMembers(t, b, "a", "b", "c")
	for i, complaint := range []string{"Maximum Payload Violation", "Parser Error", "Invalid Subject"} {
		w.say("-ERR '" + complaint + "'")
		log.expect(t, "making a new one", i+1)
		leave()
		leave = c.Join("room", complaint)
		waitForMembers(t, b, complaint, "a", "b")
		waitForMembers(t, c, complaint, "a", "b")
		expectTraffic(t, b, c)
	}
}
