package live

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/hvml-live/hvml/internal/host/ws"
)

func TestTheQueueOfAStuckSocketIsBounded(t *testing.T) {
	accepted := make(chan *ws.Conn, 1)
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		conn, _ := ws.Accept(w, r) // Dial reports a failure
		accepted <- conn
	}))
	defer front.Close()
	client, err := ws.Dial(t.Context(), front.URL, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = client.CloseNow() }()

	const backlog = 100
	k := &socket{conn: <-accepted, registry: &Registry{config: Config{MaxBacklog: backlog}}, writing: true}
	snapshot := make([]byte, 50*backlog)
	for _, data := range [][]byte{snapshot[:backlog], snapshot, snapshot[:backlog]} {
		k.send(data)
	}
	if k.closing {
		t.Fatal("the socket was cut for what a stalled browser is sent")
	}
	k.send(snapshot)
	if !k.closing || k.queue != nil {
		t.Fatal("a second snapshot was queued behind the first")
	}
	if _, _, err := client.Read(t.Context()); err == nil {
		t.Error("the connection is still open")
	}
}
