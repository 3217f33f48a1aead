package pace

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
)

// serveHTTP2 returns a server with a pace, and word of each client that it drops.
func serveHTTP2(t *testing.T, handler http.HandlerFunc) (_ *httptest.Server, dropped <-chan bool) {
	timedOut := make(chan bool, 10)
	limit := &Limit{Timeout: time.Second, TimedOut: func() { timedOut <- true }}
	s := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handler(limit.Apply(w, r), r)
	}))
	s.EnableHTTP2 = true
	s.StartTLS()
	t.Cleanup(s.Close)
	return s, timedOut
}

func post(t *testing.T, s *httptest.Server, body io.Reader) *http.Response {
	t.Helper()
	response, err := s.Client().Post(s.URL, "text/plain", body)
	if err != nil || response.ProtoMajor != 2 {
		t.Fatalf("got %v, %v", response, err)
	}
	return response
}

func TestUploadsOverHTTP2(t *testing.T) {
	t.Parallel()
	s, dropped := serveHTTP2(t, func(w http.ResponseWriter, r *http.Request) {
		if _, err := io.Copy(io.Discard, r.Body); err != nil {
			w.WriteHeader(http.StatusBadRequest)
		}
	})
	// Each takes twice the patience.
	for piece, want := range map[int]int{16 << 10: http.StatusOK, 1: http.StatusBadRequest} {
		body, feed := io.Pipe()
		go func() {
			defer feed.Close()
			for range 20 {
				time.Sleep(100 * time.Millisecond)
				_, _ = feed.Write(make([]byte, piece))
			}
		}()
		response := post(t, s, body)
		response.Body.Close()
		if response.StatusCode != want {
			t.Errorf("pieces of %d bytes gave %s", piece, response.Status)
		}
	}
	if len(dropped) != 1 {
		t.Errorf("%d clients were dropped", len(dropped))
	}
}

func TestAStalledDownloadOverHTTP2IsCounted(t *testing.T) {
	t.Parallel()
	ended := make(chan bool)
	s, dropped := serveHTTP2(t, func(w http.ResponseWriter, _ *http.Request) {
		defer close(ended)
		for err := error(nil); err == nil; {
			_, err = w.Write(make([]byte, 4<<10))
		}
	})
	defer post(t, s, nil).Body.Close()
	<-ended
	if len(dropped) != 1 {
		t.Errorf("%d clients were dropped", len(dropped))
	}
}

func TestABodyMayOutliveItsHandler(t *testing.T) {
	t.Parallel()
	kept := make(chan io.Reader, 1)
	s, _ := serveHTTP2(t, func(_ http.ResponseWriter, r *http.Request) {
		kept <- r.Body
		Release(r)
	})
	response := post(t, s, strings.NewReader("unread"))
	_, _ = io.Copy(io.Discard, response.Body)
	response.Body.Close()
	s.Close() // the handler has returned
	if n, err := (<-kept).Read(make([]byte, 1)); n > 0 || err == nil {
		t.Errorf("read %d bytes, %v", n, err)
	}
}
