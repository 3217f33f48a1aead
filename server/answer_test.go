package server_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hvml-live/hvml/server"
)

func TestASentFilesValidatorNamesThatFile(t *testing.T) {
	var options server.Options
	options.Interp.Permissions.Data = t.TempDir()
	then := time.Now().Add(-time.Hour)
	write := func(name, text string) {
		path := filepath.Join(options.Interp.Permissions.Data, name)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := os.Chtimes(path, then, then); err != nil {
			t.Fatal(err)
		}
	}
	start1MB := strings.Repeat(".", 1<<20)
	write("a", start1MB+"of a")
	write("b", start1MB+"of b")
	write("c", "old")
	s := start(t, options, map[string]string{
		"index.hvml": void(`<inherit>$_PAGE.send("$SYS.data_dir/$_COOKIE.who", 'mine')</inherit>`),
	})
	tag := ask(s, "GET /", "", "Cookie", "who=a").Header().Get("ETag")
	now := time.Now().UTC().Format("Mon, 02 Jan 2006 15:04:05 GMT")
	expect(t, ask(s, "GET /", "", "Cookie", "who=a", "If-None-Match", tag), 304, "")
	expect(t, ask(s, "GET /", "", "Cookie", "who=a", "If-Range", tag, "Range", "bytes=-4"), 206, "of a")
	expect(t, ask(s, "GET /", "", "Cookie", "who=b", "If-None-Match", tag), 200, "of b")
	expect(t, ask(s, "GET /", "", "Cookie", "who=b", "If-Modified-Since", now), 200, "of b")
	expect(t, ask(s, "GET /", "", "Cookie", "who=b", "If-Range", tag, "Range", "bytes=-4"), 200, "of b")

	tag = ask(s, "GET /", "", "Cookie", "who=c").Header().Get("ETag")
	write("c", "new")
	expect(t, ask(s, "GET /", "", "Cookie", "who=c", "If-None-Match", tag), 200, "new")
}

func TestAFileIsSentWithTheStatusThatWasSet(t *testing.T) {
	s := start(t, server.Options{}, map[string]string{
		"_404.hvml": void(`<inherit>$_PAGE.send('_none.png')</inherit>`),
		"_none.png": "picture",
	})
	expect(t, ask(s, "GET /absent", "", "Range", "bytes=0-1"), 404, "picture")
}

func TestNoContentHasNoLengthOrBody(t *testing.T) {
	const set = `<inherit>$_PAGE.status($DATA.numerify($_GET.status))</inherit>`
	s := start(t, server.Options{}, map[string]string{
		"void.hvml": void(set + `<exit with [1] />`),
		"html.hvml": `<hvml target="html"><body>` + set + `<p>a</p></body></hvml>`,
		"live.hvml": `<hvml target="html"><body>` + set + `<p>a</p><observe on "p" for "click" /></body></hvml>`,
		"xml.hvml":  `<hvml target="xml"><body>` + set + `<a>b</a></body></hvml>`,
		"file.hvml": void(set + `<inherit>$_PAGE.send('a.txt')</inherit>`),
		"a.txt":     "a",
	})
	for _, page := range []string{"void", "html", "live", "xml", "file"} {
		for query, status := range map[string]int{"?status=204": 204, "?status=304": 304} {
			for _, method := range []string{"GET /", "HEAD /"} {
				w := ask(s, method+page+query, "")
				if w.Code != status || w.Body.Len() > 0 || w.Header()["Content-Length"] != nil {
					t.Errorf("%s: %d %v %q", method+page+query, w.Code, w.Header(), w.Body)
				}
			}
		}
	}
}

func TestAResultHasTheTypeThatWasSet(t *testing.T) {
	for _, c := range []struct{ kind, result, want string }{
		{"text/csv", `"a;b\r\n"`, "a;b\r\n"},
		{"text/plain; charset=utf-8", `"<$_GET.t>"`, "<é>"},
		{"text/plain", `$URL.encode('&')`, "%26"},
		{"text/plain", `''`, ""},
		{"image/png", `bx89ff00`, "\x89\xff\x00"},
		{"application/x-ndjson", `"1\n2\n"`, "1\n2\n"},
		{"text/plain", `['a']`, `["a"]` + "\n"},
		{"Application/JSON; charset=utf-8", `'a'`, `"a"` + "\n"},
		{"application/ld+json", `'a'`, `"a"` + "\n"},
	} {
		s := start(t, server.Options{}, map[string]string{
			"index.hvml": void(`<inherit>$_PAGE.header('content-type', '` + c.kind + `')</inherit>
				<exit with ` + c.result + ` />`),
		})
		if w := ask(s, "GET /?t=%C3%A9", ""); w.Body.String() != c.want || w.Header().Get("Content-Type") != c.kind {
			t.Errorf("%s as %s: %q as %s", c.result, c.kind, w.Body, w.Header().Get("Content-Type"))
		}
	}
}

func TestErrorsAreJSONForAClientThatAsks(t *testing.T) {
	var options server.Options
	options.Interp.Limits.Data = 1 << 20
	options.Limits.Event = 2000
	s := start(t, options, map[string]string{
		"raises.hvml":  void(`<inherit>$_PAGE.header('Content-Type', 'text/csv')</inherit><exit with $absent />`),
		"fails.hvml":   void(`<inherit>$_PAGE.fail($DATA.numerify($_GET.status))</inherit>`),
		"garbled.hvml": void(`<exit with [ />`),
		"greedy.hvml":  void(`<exit with $STR.repeat('x', 9000000) />`),
		"_500.hvml":    `<hvml target="html"><body><p>Sorry</p><observe on "p" for "click" /></body></hvml>`,
		"_403.hvml":    void(`<exit with { own: true } />`),
	})
	const failed = `{"status":500,"error":"Internal Server Error"}`
	for _, c := range []struct {
		line, body string
		status     int
		want       string
	}{
		{"GET /raises", "", 500, failed},
		{"GET /garbled", "", 500, failed},
		{"GET /greedy", "", 500, failed},
		{"GET /fails?status=409", "", 409, `{"status":409,"error":"Conflict"}`},
		{"GET /fails?status=403", "", 403, `{"own":true}`},
		{"GET /absent", "", 404, `{"status":404,"error":"Not Found"}`},
		{"POST /fails", "{", 400, `"detail":"`},
		{"POST /fails", strings.Repeat(" ", 3000), 413, `"detail":"`},
	} {
		w := ask(s, c.line, c.body, "Accept", "application/json", "Content-Type", "application/json")
		expect(t, w, c.status, c.want)
		if kind := w.Header().Get("Content-Type"); kind != "application/json" {
			t.Errorf("%s is answered with %s", c.line, kind)
		}
	}
	for accept, want := range map[string]string{
		"application/json, text/plain, */*":         failed,
		"text/html;q=0.5, application/problem+json": failed,
		"text/html, application/json":               "Sorry",
		"application/json;q=0":                      "Sorry",
		"*/*":                                       "Sorry",
	} {
		expect(t, ask(s, "GET /raises", "", "Accept", accept), 500, want)
	}
}
