package server_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/server"
)

const (
	plainForm = "application/x-www-form-urlencoded"
	partsForm = "multipart/form-data; boundary=B"
)

// parts takes a disposition's parameters and a content for each part.
func parts(pairs ...string) (body string) {
	for i := 0; i < len(pairs); i += 2 {
		body += "--B\r\nContent-Disposition: form-data; " + pairs[i] + "\r\n\r\n" + pairs[i+1] + "\r\n"
	}
	return body + "--B--\r\n"
}

func TestFieldsArriveIntact(t *testing.T) {
	s := start(t, server.Options{}, map[string]string{"index.hvml": void(`<exit with [$_GET, $_POST, $_FILES] />`)})
	const query, want = "z=caf%C3%A9+%F0%9F%8E%89&tag=a&empty=&tag=$SYS.cwd&one[]=007", `{"z":"café 🎉","tag":["a","$SYS.cwd"],"empty":"","one[]":["007"]}`
	expect(t, ask(s, "GET /?"+query, ""), 200, "["+want+",{},{}]")
	for kind, body := range map[string]string{
		plainForm: query, "application/json; charset=utf-8": "\uFEFF" + want,
		partsForm: parts(`name="z"`, "café 🎉", `name="tag"`, "a", `name="empty"`, "", `name="f"; filename=""`, "", `name="tag"`, "$SYS.cwd", `name="one[]"`, "007"),
	} {
		expect(t, ask(s, "POST /", body, "Content-Type", kind), 200, "[{},"+want+",{}]")
	}
	expect(t, ask(s, "POST /", `{"a": 1,}`, "Content-Type", "application/json"), 400, "at byte 9")
	expect(t, ask(s, "POST /", "--B\r\nContent-Disposition: form-data; name=a\r\n\r\ncut", "Content-Type", partsForm), 400, "cannot be read")
}

func TestServerAndCookies(t *testing.T) {
	s := start(t, server.Options{}, map[string]string{"index.hvml": void(`<exit with [$_COOKIE, $_SERVER.REQUEST_METHOD, $_SERVER.HTTP_X_USER, $_SERVER.REMOTE_ADDR] />`)})
	expect(t, ask(s, "PUT /", "", "Cookie", "theme=dark; hvml_session=x", "X-User", "real", "X_user", "forged"), 200, `[{"theme":"dark"},"PUT","real","192.0.2.1"]`)
}

func TestCrossSitePostsAreRefused(t *testing.T) {
	s := start(t, server.Options{Origins: []string{"https://public.example/"}}, map[string]string{"index.hvml": void(`<exit with "ran" />`)})
	expect(t, ask(s, "POST /", "", "Sec-Fetch-Site", "cross-site", "Origin", "https://other.example"), 403, "Another site")
	expect(t, ask(s, "POST /", "", "Origin", "https://other.example"), 403, "Another site")
	expect(t, ask(s, "POST /", "", "Origin", "https://public.example"), 200, "ran")
	expect(t, ask(s, "POST /", "", "Sec-Fetch-Site", "same-origin"), 200, "ran")
	expect(t, ask(s, "GET /", "", "Sec-Fetch-Site", "cross-site"), 200, "ran")
}

func TestUploadsAndTheirLimits(t *testing.T) {
	options := server.Options{Limits: server.Limits{Upload: 10, Event: 400}}
	data := t.TempDir()
	options.Interp.Permissions.Data = data
	s := start(t, options, map[string]string{
		"index.hvml": void(`<exit with [$_FILES.f.name, $_FILES.f.keep("$SYS.data_dir/kept")] />`), "fields.hvml": void(`<exit with "read" />`),
	})
	for name, want := range map[string]string{
		"../../app.TXT": `^\["app.TXT","(\w{26}\.txt)"`, `..\\..\\win.ini`: `^\["win.ini","(\w{26}\.ini)"`, "..": `^\["..","(\w{26})"`, "a.b c": `^\["a.b c","(\w{26})"`,
	} {
		w := ask(s, "POST /", parts(`name="f"; filename="`+name+`"`, "0123456789"), "Content-Type", partsForm)
		found := regexp.MustCompile(want).FindStringSubmatch(w.Body.String())
		if found == nil {
			t.Fatalf("%s: %d %s", name, w.Code, w.Body)
		}
		if kept, err := os.ReadFile(filepath.Join(data, "kept", found[1])); string(kept) != "0123456789" {
			t.Errorf("%s: kept %q, %v", name, kept, err)
		}
	}
	expect(t, ask(s, "POST /", parts(`name="f"; filename="a"`, "01234", `name="g"; filename="b"`, "567890"), "Content-Type", partsForm), 413, "--max-upload")
	expect(t, ask(s, "POST /fields", strings.Repeat("a", 400), "Content-Type", plainForm), 200, "read")
	expect(t, ask(s, "POST /fields", strings.Repeat("a", 401), "Content-Type", plainForm), 413, "--max-event")
	_ = s.Close()
	if left, err := os.ReadDir(filepath.Join(data, ".hvml", "uploads")); len(left) > 0 || err != nil {
		t.Errorf("files are left waiting: %v, %v", left, err)
	}
}
