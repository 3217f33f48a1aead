package harness

import (
	"bytes"
	"net"
	"sync/atomic"
	"time"
)

// A tunnel is one WebSocket through a proxy.
type tunnel struct {
	proxy           *Proxy
	browser, server net.Conn
	idle            time.Duration // how long it may be quiet; 0 is for ever
	// halfOpen keeps the server's side open after the browser's has been closed.
	halfOpen atomic.Bool
}

// A chunk is some bytes on their way through a tunnel.
type chunk struct {
	data   []byte
	readAt time.Time
}

func (t *tunnel) close() {
	_ = t.browser.Close()
	_ = t.server.Close()
}

// pump carries one direction. Another goroutine reads ahead, and each chunk is due one lag
// after it was read. So the lags of chunks overlap, as on a real network, and do not add up.
func (t *tunnel) pump(to, from net.Conn) {
	chunks := make(chan chunk, 256)
	go t.read(from, chunks)
	for c := range chunks {
		lag := t.proxy.waitWhileStalled()
		time.Sleep(time.Until(c.readAt.Add(lag)))
		_, _ = to.Write(c.data) // the other pump notices a closed end
	}
	t.proxy.waitWhileStalled() // a stalled network does not carry the end of a socket either
	if !t.halfOpen.Load() {
		t.close()
	}
}

// read fills chunks until the socket ends or has been quiet for too long.
func (t *tunnel) read(from net.Conn, chunks chan<- chunk) {
	defer close(chunks)
	buffer := make([]byte, 32<<10)
	for {
		if t.idle > 0 {
			_ = from.SetReadDeadline(time.Now().Add(t.idle))
		}
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		chunks <- chunk{data: bytes.Clone(buffer[:n]), readAt: time.Now()}
	}
}
