package live_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"go.uber.org/goleak"

	"github.com/hvml-live/hvml/internal/host/ws"
	"github.com/hvml-live/hvml/server"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// patience is long because a passing test never waits it out.
const patience = time.Minute

// program counts clicks on element 4, and answers a "big" event with as many bytes as it asks for.
const program = `<hvml target="html"><head></head><body><button>0</button>
	<init as "count" with { n: 0 } />
	<observe on "button" for "click">
		<update on $count at ".n" with $(count.n + 1) />
		<update on $@ at "textContent" with $count.n />
	</observe>
	<observe on "button" for "big"><update on $@ at "attr.title" with $STR.repeat("x", $?.details.size) /></observe>
	<observe on "button" for "ask"><request on $@ to "focus" noreturn /></observe>
	<observe on "button" for "quit"><exit with 0 /></observe>
</body></hvml>`

type site struct {
	*server.Server
	t   *testing.T
	url string
}

func serve(t *testing.T, limits server.Limits) *site {
	t.Helper()
	options := server.Options{Limits: limits}
	options.Interp.Log = slog.New(slog.NewTextHandler(t.Output(), nil))
	s, err := server.New(fstest.MapFS{"index.hvml": {Data: []byte(program)}}, options)
	if err != nil {
		t.Fatal(err)
	}
	front := httptest.NewServer(s)
	t.Cleanup(func() {
		front.Close()
		_ = s.Close()
	})
	return &site{s, t, front.URL}
}

// A page is a first paint, and the secret that its script would make up.
type page struct {
	*site
	token, secret string
}

func (s *site) get() *page {
	s.t.Helper()
	response := httptest.NewRecorder()
	s.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/", nil))
	found := regexp.MustCompile(`"token":"(\w+)"`).FindStringSubmatch(response.Body.String())
	if found == nil {
		s.t.Fatalf("the page is not live: %s", response.Body)
	}
	return &page{s, found[1], "secret of " + found[1]}
}

func (s *site) waitSessions(want int) {
	s.t.Helper()
	for deadline := time.Now().Add(patience); s.Sessions() != want; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.t.Fatalf("there are %d sessions, want %d", s.Sessions(), want)
		}
	}
}

// A client stands in for the renderer.
type client struct {
	*ws.Conn
	t   *testing.T
	ctx context.Context
}

func (s *site) dial() *client {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.t.Context(), patience)
	s.t.Cleanup(cancel)
	conn, err := ws.Dial(ctx, s.url+"/_hvml/socket", nil, http.Header{"Origin": {s.url}})
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = conn.CloseNow() })
	conn.SetReadLimit(-1)
	return &client{conn, s.t, ctx}
}

// hello dials, and says which batch the page has had.
func (p *page) hello(received int) *client {
	p.t.Helper()
	c := p.dial()
	hello, _ := json.Marshal([]any{p.token, p.secret, received})
	return c.say(string(hello))
}

// open attaches to a new page, and clicks once.
func (s *site) open() (*page, *client) {
	s.t.Helper()
	p := s.get()
	return p, p.hello(0).hear("[0,0]").click(1)
}

func (c *client) say(message string) *client {
	c.t.Helper()
	if err := c.Write(c.ctx, []byte(message), false); err != nil {
		c.t.Fatal(err)
	}
	return c
}

func (c *client) read() string {
	c.t.Helper()
	data, _, err := c.Read(c.ctx)
	if err != nil {
		c.t.Fatal(err)
	}
	return string(data)
}

// hear checks the next messages.
func (c *client) hear(messages ...string) *client {
	c.t.Helper()
	for _, want := range messages {
		if got := c.read(); got != want {
			c.t.Fatalf("the server said %.300s\nwant %.300s", got, want)
		}
	}
	return c
}

// event is a message about the button.
func event(number, received int, name, extras string) string {
	return fmt.Sprintf(`[%d,%d,%q,4,0,0,0,{%s}]`, number, received, name, extras)
}

// counted is the answer to the nth click, if nothing else has happened.
func counted(n int) string { return fmt.Sprintf(`[%d,%[1]d,["r",4,"%[1]d"]]`, n) }

func (c *client) click(n int) *client {
	c.t.Helper()
	return c.say(event(n, n-1, "click", "")).hear(counted(n))
}

// hearClose checks that the next thing is the socket's end.
func (c *client) hearClose(code int, reason string) {
	c.t.Helper()
	data, _, err := c.Read(c.ctx)
	if gotCode, gotReason := ws.CloseStatus(err); gotCode != code || !strings.Contains(gotReason, reason) {
		c.t.Fatalf("the server said %.300q (%v)\nwant a close with %d and %q", data, err, code, reason)
	}
}
