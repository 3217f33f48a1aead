package nats

import (
	"bytes"
	"crypto/rand"
	"errors"
	"io"
	"log/slog"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/hvml-live/hvml/e2e/harness"
	"github.com/hvml-live/hvml/internal/web/cluster"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func start(t *testing.T, addr, prefix string) *Node {
	t.Helper()
	n, err := Join(Config{URL: "nats://" + addr, Prefix: prefix, Beat: 300 * time.Millisecond, Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = n.Close() })
	return n
}

func waitForMembers(t *testing.T, n *Node, want ...string) {
	t.Helper()
	harness.Eventually(t, func() string {
		if got := slices.Sorted(slices.Values(n.Members("room"))); !slices.Equal(got, want) {
			return "the members are " + strings.Join(got, ",")
		}
		return ""
	})
}

// pair returns two nodes that have met.
func pair(t *testing.T) (a, b *Node, addr string, stopNATS func()) {
	addr = harness.FreeAddr(t)
	stopNATS = harness.NATS(t, addr)
	a = start(t, addr, "site")
	a.Join("room", "a") // before there is anyone to tell
	b = start(t, addr, "site")
	b.Join("room", "b")
	waitForMembers(t, a, "a", "b")
	waitForMembers(t, b, "a", "b")
	return a, b, addr, stopNATS
}

type inbox chan string

func (in inbox) Message(data string) { in <- data }
func (inbox) MembersChanged()        {}

func (in inbox) expect(t *testing.T, want string) {
	t.Helper()
	select {
	case got := <-in:
		if got != want {
			t.Fatalf("got %.40q, want %.40q", got, want)
		}
	case <-time.After(harness.Patience):
		t.Fatalf("%.40q did not come", want)
	}
}

func TestMessagesReachEachNodeOnce(t *testing.T) {
	a, b, addr, _ := pair(t)
	const topic = "any > name * \n at all."
	here, there := make(inbox, 10), make(inbox, 10)
	a.Subscribe(topic, here)
	b.Subscribe(topic, there)
	start(t, addr, "another").Publish(topic, "for another site")
	for _, text := range []string{"one\n", strings.Repeat(`"`, 512<<10), "three"} {
		a.Publish(topic, text)
		here.expect(t, text)
		there.expect(t, text)
	}
}

func TestPresenceMendsItself(t *testing.T) {
	a, b, addr, stopNATS := pair(t)
	leave := a.Join("room", "early")
	waitForMembers(t, b, "a", "b", "early")

	stopNATS()
	leave()
	a.Join("room", "late")
	here := make(inbox, 1)
	a.Subscribe("room", here)
	a.Publish("room", "still here")
	here.expect(t, "still here")
	if _, err := a.Dial(t.Context(), b.Name()); err == nil || errors.Is(err, cluster.ErrGone) {
		t.Errorf("without NATS, dialling gave %v", err)
	}
	c := start(t, addr, "site")

	harness.NATS(t, addr)
	waitForMembers(t, b, "a", "b", "late")
	waitForMembers(t, c, "a", "b", "late")

	a.disconnect() // as if it were killed
	waitForMembers(t, b, "b")
	harness.Eventually(t, func() string {
		if _, err := b.Dial(t.Context(), a.Name()); !errors.Is(err, cluster.ErrGone) {
			return "the node has not gone"
		}
		return ""
	})
}

func connect(t *testing.T, from, to *Node) (out, in net.Conn) {
	t.Helper()
	out, err := from.Dial(t.Context(), to.Name())
	if err != nil {
		t.Fatal(err)
	}
	in, err = to.Listener().Accept()
	if err != nil {
		t.Fatal(err)
	}
	_ = in.SetDeadline(time.Now().Add(harness.Patience))
	return out, in
}

func TestStreamsCarryEverythingAndDoNotWaitForEachOther(t *testing.T) {
	a, b, _, _ := pair(t)
	sent := make([]byte, 8<<20)
	rand.Read(sent)
	write := func(conn net.Conn) {
		_, _ = conn.Write(sent)
		_ = conn.Close()
	}
	unread, _ := connect(t, a, b)
	go write(unread)
	out, in := connect(t, a, b)
	go write(out)
	if got, err := io.ReadAll(in); err != nil || !bytes.Equal(got, sent) {
		t.Errorf("got %d bytes of %d: %v", len(got), len(sent), err)
	}
}

func TestALostFrameBreaksTheStream(t *testing.T) {
	a, b, _, _ := pair(t)
	_, in := connect(t, a, b)
	a.relay.mu.Lock()
	for _, s := range a.relay.streams {
		s.send(append(newFrame(frameData, s.id, 1), "second"...))
	}
	a.relay.mu.Unlock()
	if got, err := io.ReadAll(in); len(got) > 0 || err != nil {
		t.Errorf("got %q, %v; want nothing, and the end", got, err)
	}
}

func TestABadURLDoesNotShowItsPassword(t *testing.T) {
	for _, password := range []string{"swordfish", "swordfish/", "swordfish#", "swordfish?", "swordfish,"} {
		_, err := Join(Config{URL: "nats://user:" + password + "@127.0.0.1:port", Prefix: "site", Beat: time.Second, Log: slog.New(slog.DiscardHandler)})
		if err == nil || strings.Contains(err.Error(), "swordfish") {
			t.Errorf("got %v", err)
		}
	}
}
