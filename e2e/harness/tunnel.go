package harness

import (
	"net"
	"sync/atomic"
	"time"
)

// A tunnel is one socket through a proxy.
type tunnel struct {
	proxy           *Proxy
	browser, server net.Conn
	idle            time.Duration
	halfOpen        atomic.Bool
}

func (t *tunnel) close() {
	_ = t.browser.Close()
	_ = t.server.Close()
}

// pump carries one direction. Lag delays data without slowing it.
func (t *tunnel) pump(to, from net.Conn) {
	type chunk struct {
		data []byte
		read time.Time
	}
	chunks := make(chan chunk, 256)
	go func() {
		defer close(chunks)
		for buffer := make([]byte, 32<<10); ; {
			if t.idle > 0 {
				_ = from.SetReadDeadline(time.Now().Add(t.idle))
			}
			n, err := from.Read(buffer)
			if err != nil {
				return
			}
			chunks <- chunk{append([]byte(nil), buffer[:n]...), time.Now()}
		}
	}()
	for c := range chunks {
		time.Sleep(time.Until(c.read.Add(t.proxy.pass())))
		_, _ = to.Write(c.data) // the other pump notices a closed end
	}
	t.proxy.pass()
	if !t.halfOpen.Load() {
		t.close()
	}
}
