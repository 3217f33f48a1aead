package server_test

import (
	"io"
	"io/fs"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"syscall"
	"testing"
	"testing/fstest"

	"github.com/hvml-live/hvml/server"
)

func start(t testing.TB, options server.Options, files map[string]string) *server.Server {
	t.Helper()
	site := fstest.MapFS{}
	for name, text := range files {
		site[name] = &fstest.MapFile{Data: []byte(text)}
	}
	options.Interp.Log = slog.New(slog.NewTextHandler(t.Output(), nil))
	s, err := server.New(site, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func void(body string) string { return `<hvml target="void"><body>` + body + `</body></hvml>` }

// ask sends "METHOD /path" with a body, and headers as names and values.
func ask(h http.Handler, line, body string, headers ...string) *httptest.ResponseRecorder {
	method, target, _ := strings.Cut(line, " ")
	var content io.Reader
	if body != "" {
		content = strings.NewReader(body)
	}
	r := httptest.NewRequest(method, target, content)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Add(headers[i], headers[i+1])
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

func expect(t *testing.T, w *httptest.ResponseRecorder, status int, text string) {
	t.Helper()
	if w.Code != status || !strings.Contains(w.Body.String(), text) {
		t.Errorf("got %d %.500s\nwant %d with %s", w.Code, w.Body, status, text)
	}
}

func TestRoutes(t *testing.T) {
	s := start(t, server.Options{}, map[string]string{
		"index.hvml": void(`<exit with "home" />`), "a/index.hvml": void(`<exit with "a" />`),
		"items/new.hvml": void(`<exit with "form" />`), "items/[id].hvml": void(`<exit with $REQ />`),
		"[shop]/[item].hvml": void(`<exit with $REQ />`), "gone.hvml": void(`<inherit>$_PAGE.fail(404)</inherit><exit with "on" />`),
		"broken.hvml": void(`<exit with $absent />`), "_404.hvml": `<hvml><body>No $_PAGE.location.path</body></hvml>`,
		"_500.hvml": `<hvml><body>Sorry</body></hvml>`, "_private.txt": "x", ".env.txt": "x", "app.db": "x",
	})
	for path, want := range map[string]string{
		"/": `"home"`, "/a": `"a"`, "/items/new": `"form"`, "/items/caf%C3%A9?id=7&x=1": `{"id":"café","x":"1"}`, "/s/i": `{"shop":"s","item":"i"}`,
	} {
		expect(t, ask(s, "GET "+path, ""), 200, want)
	}
	for _, path := range []string{"/absent", "/gone", "/index.hvml", "/_404", "/_private.txt", "/.env.txt", "/app.db"} {
		expect(t, ask(s, "GET "+path, ""), 404, "No "+path)
	}
	expect(t, ask(s, "GET /broken", ""), 500, "Sorry")
}

func TestStaticFiles(t *testing.T) {
	text := strings.Repeat("p { margin: 0 }\n", 100)
	s := start(t, server.Options{}, map[string]string{"a.css": text, "b.css": strings.ToUpper(text)})
	plain, packed := ask(s, "GET /a.css", ""), ask(s, "GET /a.css", "", "Accept-Encoding", "br, gzip")
	expect(t, plain, 200, text)
	if packed.Header().Get("Content-Encoding") != "gzip" || packed.Body.Len() > 100 || packed.Header().Get("ETag") == plain.Header().Get("ETag") {
		t.Errorf("compressed: %v, %d bytes", packed.Header(), packed.Body.Len())
	}
	expect(t, ask(s, "GET /a.css", "", "If-None-Match", plain.Header().Get("ETag")), 304, "")
	expect(t, ask(s, "GET /b.css", "", "If-None-Match", plain.Header().Get("ETag")), 200, "MARGIN")
	if part := ask(s, "GET /a.css", "", "Range", "bytes=4-9", "Accept-Encoding", "gzip"); part.Code != 206 || part.Body.String() != "margin" {
		t.Errorf("a range: %d %q", part.Code, part.Body)
	}
	expect(t, ask(s, "POST /a.css", ""), 405, "")
}

func TestStatusHeadersAndRedirects(t *testing.T) {
	s := start(t, server.Options{BasePath: "/app"}, map[string]string{
		"made.hvml":   void(`<inherit>{{ $_PAGE.status(201); $_PAGE.header('x-note', $_GET.note) }}</inherit><exit with { ok: true } />`),
		"dir/go.hvml": void(`<choose on $_PAGE.redirect($_GET.to)><catch for "ANY"><exit with $?.name /></catch></choose><inherit>$_PAGE.status(200)</inherit>`),
		"page.hvml":   `<hvml><body><p>$_PAGE.html($_GET.m)</p><p>$_GET.m</p></body></hvml>`,
		"file.hvml":   void(`<inherit>$_PAGE.send('_secret.html')</inherit>`), "_secret.html": "<script>",
	})
	made := ask(s, "GET /app/made?note=fine", "")
	expect(t, made, 201, `{"ok":true}`)
	if made.Header().Get("X-Note") != "fine" || made.Header().Get("Content-Type") != "application/json" {
		t.Error(made.Header())
	}
	if split := ask(s, "GET /made?note=a%0D%0ASet-Cookie:+x=1", ""); split.Code != 500 || split.Header().Get("Set-Cookie")+split.Header().Get("X-Note") != "" {
		t.Errorf("a line break in a header: %d %v", split.Code, split.Header())
	}
	for to, want := range map[string]string{
		"/in": "/app/in", "../../..//example.org": "/example.org", "next%3Fa=1": "/app/dir/next?a=1", "https://example.org/x": "https://example.org/x", "/%5Cexample.org": "/app/%5Cexample.org",
	} {
		if w := ask(s, "GET /app/dir/go?to="+to, ""); w.Code != 303 || w.Header().Get("Location") != want {
			t.Errorf("to %s: %d %v", to, w.Code, w.Header())
		}
	}
	for _, to := range []string{"javascript:alert(1)", "//example.org", "a%0Ab"} {
		expect(t, ask(s, "GET /app/dir/go?to="+to, ""), 200, "InvalidValue")
	}
	expect(t, ask(s, "GET /page?m=<b>x</b>", ""), 200, "<p><b>x</b></p><p>&lt;b&gt;x&lt;/b&gt;</p>")
	file := ask(s, "GET /file", "")
	expect(t, file, 200, "<script>")
	if file.Header().Get("Content-Type") != "application/octet-stream" {
		t.Errorf("a page that is sent as a file would run: %v", file.Header())
	}
}

func TestRunnersHoldSharedState(t *testing.T) {
	s := start(t, server.Options{}, map[string]string{
		"_runners/sum.hvml": void(`<init as "s" with { total: 0 } />
			<observe on $CRTN for "request:add"><update on $s at ".total" with += $DATA.numerify($?.n) /><return with $s.total /></observe>`),
		"index.hvml": void(`<request on "/-/sum/CRTN/_main" to "add" with $_GET><exit with [$?] /></request>`),
	})
	expect(t, ask(s, "GET /?n=2", ""), 200, "[2]")
	expect(t, ask(s, "GET /", ""), 500, "")
	expect(t, ask(s, "GET /?n=3", ""), 200, "[5]")
}

func TestASlowPageDoesNotDelayATopic(t *testing.T) {
	s := start(t, server.Options{}, map[string]string{
		"slow.hvml": `<hvml><body><observe on $_HUB.topic('t') for "message"><sleep for "1h" /></observe></body></hvml>`,
		"index.hvml": void(`<init as "t" with $_HUB.topic('t') /><init as "got" with [] />
			<observe on $t for "message">
				<update on $got to "append" with $? />
				<test with (DATA.count(got) == 1000)><exit with [$got[0], $got[-1], $t.members] /></test>
			</observe>
			<inherit>{{ $t.join('a'); $t.join('b') }}</inherit>
			<iterate on 0 by "ADD: LT 1000 BY 1"><inherit>$t.publish($?)</inherit></iterate>`),
	})
	expect(t, ask(s, "GET /slow", ""), 200, "<script")
	expect(t, ask(s, "GET /", ""), 200, `[0,999,["b"]]`)
}

// A shortOfFiles fails to open anything while it is short.
type shortOfFiles struct {
	fstest.MapFS
	short bool
}

func (f *shortOfFiles) Open(name string) (fs.File, error) {
	if f.short {
		return nil, &fs.PathError{Op: "open", Path: name, Err: syscall.EMFILE}
	}
	return f.MapFS.Open(name)
}

func TestAProgramThatCouldNotBeReadIsReadAgain(t *testing.T) {
	site := &shortOfFiles{fstest.MapFS{"index.hvml": {Data: []byte(void(`<exit with "home" />`))}}, true}
	var options server.Options
	options.Interp.Log = slog.New(slog.NewTextHandler(t.Output(), nil))
	s, err := server.New(site, options)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	expect(t, ask(s, "GET /", ""), 500, "")
	site.short = false
	expect(t, ask(s, "GET /", ""), 200, "home")
}

func TestANegativeLimitIsNamed(t *testing.T) {
	_, err := server.New(fstest.MapFS{}, server.Options{Limits: server.Limits{Heartbeat: -1}})
	if err == nil || !strings.Contains(err.Error(), "--heartbeat") {
		t.Errorf("got %v", err)
	}
}
