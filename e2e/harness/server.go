package harness

import (
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"testing"
)

// Server is a running hvml process on loopback. It stops when the test ends.
type Server struct {
	URL     string // ends with a slash
	Process *os.Process

	output logBuffer
	exited chan struct{}
}

// Start runs hvml with args. Unless they have --addr, it takes a free port.
func (r *Rig) Start(t testing.TB, args ...string) *Server {
	t.Helper()
	return Launch(t, r.Binary(t), args...)
}

// Launch runs a program that prints its URL as hvml does.
func Launch(t testing.TB, program string, args ...string) *Server {
	t.Helper()
	s := &Server{exited: make(chan struct{})}
	command := exec.Command(program, args...)
	// A binary with the race detector would otherwise sleep for a second when it exits.
	command.Env = append(os.Environ(), "HVML_ADDR=127.0.0.1:0", "GORACE=atexit_sleep_ms=0")
	command.Stdout, command.Stderr = &s.output, &s.output
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	s.Process = command.Process
	go func() {
		_ = command.Wait()
		close(s.exited)
	}()
	t.Cleanup(func() {
		s.Kill()
		if log := s.Log(); strings.Contains(log, "DATA RACE") {
			t.Errorf("the server has a race:\n%s", log)
		} else if t.Failed() {
			t.Logf("the server's log ends with:\n%s", log[max(len(log)-4000, 0):])
		}
	})
	announced := regexp.MustCompile(`Serving on (\S+)\n`)
	Eventually(t, func() string {
		if found := announced.FindStringSubmatch(s.Log()); found != nil {
			s.URL = found[1]
			return ""
		}
		select {
		case <-s.exited:
			t.Fatal("the server ended at once")
		default:
		}
		return "the server printed no URL"
	})
	return s
}

// Serve serves one program, given as the content of its body.
func (r *Rig) Serve(t testing.TB, body string, flags ...string) *Server {
	t.Helper()
	site := Site(t, map[string]string{"index.hvml": Program(body)})
	return r.Start(t, append([]string{"serve", site}, flags...)...)
}

// Log returns all that the server has printed.
func (s *Server) Log() string { return s.output.String() }

// WaitLog waits until the server has printed text.
func (s *Server) WaitLog(t testing.TB, text string) {
	t.Helper()
	Eventually(t, func() string {
		if strings.Contains(s.Log(), text) {
			return ""
		}
		return "the server did not print " + text
	})
}

// Exited is closed when the process has ended.
func (s *Server) Exited() <-chan struct{} { return s.exited }

// Kill ends the process without warning, and waits for it.
func (s *Server) Kill() {
	_ = s.Process.Kill() // it may have ended
	<-s.exited
}

// Get returns the status and body of a path.
func (s *Server) Get(t testing.TB, path string) (int, string) {
	t.Helper()
	response, err := http.Get(s.URL + path)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response.StatusCode, string(body)
}

// A logBuffer gathers what a process prints, and may be read while that is still running.
type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
