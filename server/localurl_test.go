package server_test

import (
	"html"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/hvml-live/hvml/server"
)

// startInFolder serves files from a folder whose name needs escapes in a URL, with --data in its folder "store".
// It returns the folder and the log too.
func startInFolder(
	t *testing.T, options server.Options, files map[string]string,
) (*server.Server, string, *strings.Builder) {
	t.Helper()
	temporary, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	dir := filepath.Join(temporary, "my site #1 100%")
	site := fstest.MapFS{}
	for name, text := range files {
		site[name] = &fstest.MapFile{Data: []byte(strings.ReplaceAll(text, "SITE", dir))}
	}
	if err := os.CopyFS(dir, site); err != nil {
		t.Fatal(err)
	}
	log := &strings.Builder{}
	options.Interp.Log = slog.New(slog.NewTextHandler(log, nil))
	options.Interp.Permissions.SiteDir = dir
	options.Interp.Permissions.Data = filepath.Join(dir, "store")
	s, err := server.New(os.DirFS(dir), options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s, dir, log
}

func TestLocalURLsInAttributes(t *testing.T) {
	s, dir, log := startInFolder(t, server.Options{BasePath: "/app"}, map[string]string{
		"link.hvml": `<hvml><body><a href=$_GET.u title=$_GET.u></a></body></hvml>`,
		"base.hvml": `<hvml><head><base href=$_GET.u /></head></hvml>`,
		"a.png":     "", "art/b c.png": "", "_own/a.png": "", ".env.txt": "", "app.db": "", "store/kept.png": "",
	})
	const blocked = "about:invalid#blocked"
	for _, c := range []struct{ page, address, want, logged string }{
		{"link", "file://SITE/a.png", "/app/a.png", ""},
		{"link", "file://ESCAPED/art/b%20c.png?once=yes#top", "/app/art/b%20c.png?once=yes#top", ""},
		{"link", " FILE://localhostESCAPED/art/../a.png", "/app/a.png", ""},
		{"link", "file:ESCAPED/art", "/app/art/", ""},
		{"link", "hvml://localhost/_system/_filesystem/-SITE/art/b c.png?once=yes", "/app/art/b%20c.png?once=yes", ""},
		{"link", "//localhost/_system/_filesystem/-SITE/a.png", "/app/a.png", ""},
		{"link", "hvml://localhost/_system/_filesystem/-/a.png", "/app/a.png", ""},
		{"link", "hvml://localhost/_self/_shared/-/\t/example.org", "/app/example.org", ""},
		{"link", "https://example.org/file:///a.png", "https://example.org/file:///a.png", ""},
		{"link", "file://SITE/later.png", "/app/later.png", "does not exist"},
		{"link", "file://SITE/_own/a.png", blocked, "not a public file"},
		{"link", "file://SITE/%2Eenv.txt", blocked, "not a public file"},
		{"link", "file://SITE/app.db", blocked, "not a public file"},
		{"link", "file://SITE/link.hvml", blocked, "not a public file"},
		{"link", "file://SITE/store", blocked, "not a public file"},
		{"link", "file://SITE/store/kept.png", blocked, "not a public file"},
		{"link", "file://SITE/store/never/kept.png", blocked, "not a public file"},
		{"link", "file://SITE/%2e%2e/a.png", blocked, "outside the site"},
		{"link", "file://SITE2/a.png", blocked, "outside the site"},
		{"link", "hvml://localhost/_system/_filesystem/-/elsewhere/a.png", blocked, "outside the site"},
		{"link", "file://office/share/a.png", "file://office/share/a.png", "not a file of this machine"},
		{"link", "//localhost/_renderer/_builtin/-/lib/a.css", "/app/_hvml/assets/lib/a.css", "--renderer-assets"},
		{"base", "file://SITE", "/app/", ""},
		{"base", "file://SITE/art", "/app/art/", ""},
		{"base", "file://SITE/base.hvml", "/app/", ""},
		{"base", "file://SITE/_own/", "", "not a public file"},
		{"base", "file:///elsewhere/", "", "outside the site"},
		{"base", "file://office/", "", "not a file of this machine"},
		{"base", "hvml://localhost/", "", "names no file"},
	} {
		address := strings.NewReplacer("SITE", dir, "ESCAPED", (&url.URL{Path: dir}).EscapedPath()).Replace(c.address)
		want := `href="` + c.want + `"`
		if c.page == "link" {
			want += ` title="` + html.EscapeString(address) + `"`
		}
		log.Reset()
		for range 2 {
			expect(t, ask(s, "GET /app/"+c.page+"?u="+url.QueryEscape(address), ""), 200, want)
		}
		if lines := strings.Count(log.String(), "\n"); lines != min(len(c.logged), 1) ||
			!strings.Contains(log.String(), c.logged) {
			t.Errorf("%s logged %q, want %q once", c.address, log, c.logged)
		}
	}
}

func TestLocalURLsInStyles(t *testing.T) {
	const untouched = `/* url(file://SITE/a.png) */ q::before { content: "file://SITE/a.png"; mask: url( a.png ) }`
	s, dir, _ := startInFolder(t, server.Options{}, map[string]string{
		"index.hvml": `<hvml><head><style>p { mask: url(file://$SYS.cwd/a.png) }</style></head><body>
			<init as "picture" with "file://$SYS.cwd/a.png" />
			<p style="mask: url('$picture')"></p>
			<svg><style>g { mask: url("$picture") }</style></svg>
			<img srcset="data:,a,b 1x,hvml://localhost/_self/_shared/-/a.png 2x, file://$SYS.cwd/a.png, b.png 4x" />
		</body></hvml>`,
		"a.css": `@import 'file://SITE/b.css'; a { mask: URL( "file://SITE/a.png#\"</style>" ) } ` + untouched +
			` b { mask: image-set("file://SITE/a.png" type("image/png"), url(file://SITE/_a.png) 2x) }`,
		"a.png": "", "_a.png": "", "b.css": "",
	})
	page := ask(s, "GET /", "")
	expect(t, page, 200, `<style>p { mask: url("/a.png") }</style>`)
	expect(t, page, 200, `<p style="mask: url(&quot;/a.png&quot;)">`)
	expect(t, page, 200, `<style>g { mask: url("/a.png") }</style>`)
	expect(t, page, 200, `srcset="data:,a,b 1x,/a.png 2x, /a.png, b.png 4x"`)

	want := `@import "/b.css"; a { mask: url("/a.png#\22 \3c /style>") } ` + strings.ReplaceAll(untouched, "SITE", dir) +
		` b { mask: image-set("/a.png" type("image/png"), url("about:invalid#blocked") 2x) }`
	for range 2 { // the second comes from the cache
		if got := ask(s, "GET /a.css", "").Body.String(); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	expect(t, ask(s, "GET /a.css", "", "Range", "bytes=8-15"), 206, `"/b.css"`)
}

func TestLocalURLsUnderAForeignBase(t *testing.T) {
	files := map[string]string{"a.png": "", "index.hvml": `<hvml><head><base href="//cdn.example/" /></head>
		<body><img src="file://$SYS.cwd/a.png" /></body></hvml>`}
	direct := start(t, server.Options{}, files)
	expect(t, ask(direct, "GET http://shop.example/", ""), 200, `src="http://shop.example/a.png"`)
	proxied := start(t, server.Options{Origins: []string{"https://one.example", "https://two.example/"}}, files)
	expect(t, ask(proxied, "GET http://inner/", ""), 200, `src="https://one.example/a.png"`)
	expect(t, ask(proxied, "GET http://two.example/", ""), 200, `src="https://two.example/a.png"`)
}

func TestTheScriptComesBeforeAnyForeignBase(t *testing.T) {
	for name, c := range map[string]struct{ head, body string }{
		"plain":     {head: `<base href="https://cdn.example/" />`},
		"upper":     {head: `<BASE HREF="https://cdn.example/" />`},
		"backslash": {head: `<base target="_top" /><base href=$_GET.odd />`},
		"nested":    {head: `<div><base href="//cdn.example/" /></div>`},
		"in body":   {body: `<base href="//cdn.example/" />`},
		"before":    {body: `<update on "html" to "prepend" with '<base href="//cdn.example/" />' />`},
	} {
		s := start(t, server.Options{}, map[string]string{"index.hvml": `<hvml><head>` + c.head + `</head><body>` +
			c.body + `<observe on "body" for "click"><exit /></observe></body></hvml>`})
		page := ask(s, `GET /?odd=/%5Ccdn.example/`, "").Body.String()
		before, _, found := strings.Cut(page, "cdn.example")
		if !found || !strings.Contains(before, "<script") || strings.Count(page, "<script") != 1 {
			t.Errorf("%s: %s", name, page)
		}
	}
}

func TestAMissingRendererAssetIsLogged(t *testing.T) {
	s, _, log := startInFolder(t, server.Options{RendererAssets: fstest.MapFS{}}, map[string]string{"a.png": ""})
	expect(t, ask(s, "GET /_hvml/assets/lib/a.css", ""), 404, "")
	if !strings.Contains(log.String(), `--renderer-assets has no public file \"lib/a.css\"`) {
		t.Errorf("the log has %q", log)
	}
}
