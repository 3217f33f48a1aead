package fetch_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/host/fetch"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

func load(t *testing.T, config host.Config, r fetch.Request) (*fetch.Resource, error) {
	t.Helper()
	h, err := host.New(config)
	if err != nil {
		t.Fatal(err)
	}
	defer h.Close()
	prepared, err := fetch.Prepare(r)
	if err != nil {
		return nil, err
	}
	return prepared.Do(t.Context(), h.NewView(""))
}

// outcome is a resource's text, or "!" and the name of the exception.
func outcome(r *fetch.Resource, err error) (text string) {
	if err == nil {
		text, err = r.Text()
	}
	if err != nil {
		return "!" + exc.From(err).Name
	}
	return text
}

func data(t *testing.T, text string) value.Value {
	t.Helper()
	v, err := syntax.ParseData(text)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// filled is an author's string with a visitor's text in the place of "@".
func filled(authored, text string) value.Value {
	return (&markup.Shape{Parts: strings.Split(authored, "@")}).Fill([]value.Value{value.String(text)})
}

func TestWeb(t *testing.T) {
	mux := http.NewServeMux()
	mux.HandleFunc("/api/echo", func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		fmt.Fprintf(w, "%s|%s|%s|%s", r.Method, r.URL.RawQuery, r.Header.Get("X-Tag"), body)
	})
	mux.HandleFunc("/latin", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; charset=ISO-8859-1")
		_, _ = w.Write([]byte("bl\xe5"))
	})
	mux.HandleFunc("/big", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, 200_000)) })
	mux.HandleFunc("/stall", func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	server := httptest.NewServer(mux)
	defer server.Close()

	const multipart = "Content-Type: multipart/form-data; boundary=cut\n\n--cut\n\n@\n--cut--\n  "
	for _, c := range []struct {
		request fetch.Request
		want    string
	}{
		{fetch.Request{URL: "echo?a=1 2", Params: data(t, `{z: "x&y\r\n", k: [1, 2]}`)}, "GET|a=1%202&z=x%26y%0D%0A&k=1&k=2||"},
		{fetch.Request{URL: "echo", Via: "post", Params: filled("a=@&b=2", "1&c=3")}, "POST|||a=1%26c%3D3&b=2"},
		{fetch.Request{URL: "echo", Via: "PUT RAW-HEADER", Params: filled("\nContent-Length: 99\nX-Tag: t\n\n<@>\n ", "a\n\nb")}, "PUT||t|<a\n\nb>"},
		{fetch.Request{URL: "echo", Via: "POST RAW-HEADERS", Params: data(t, `{"X-Tag": "t", body: [1]}`)}, "POST||t|[1]"},
		{fetch.Request{URL: "echo", Via: "POST RAW-HEADERS", Params: filled(multipart, "a\nb")}, "POST|||--cut\r\n\r\na\nb\r\n--cut--\r\n"},
		{fetch.Request{URL: "echo", Via: "POST RAW-HEADERS", Params: filled(multipart, "\r\n--cut")}, "!InvalidValue"},
		{fetch.Request{URL: "echo", Via: "RAW-HEADERS", Params: filled("Accept: @", "a\nX-Tag: t")}, "!InvalidValue"},
		{fetch.Request{URL: "echo", Via: "RAW-HEADERS", Params: data(t, `{Accept: "a\r\nX-Tag: t"}`)}, "!InvalidValue"},
		{fetch.Request{URL: "echo", Via: "FETCH"}, "!InvalidValue"},
		{fetch.Request{URL: "/latin"}, "blå"},
		{fetch.Request{URL: "/none"}, "!NotFound"},
		{fetch.Request{URL: "/big", MaxSize: 199_999}, "!TooLarge"},
		{fetch.Request{URL: "/stall", Timeout: 20 * time.Millisecond}, "!Timeout"},
		{fetch.Request{URL: "gopher:hole"}, "!Unsupported"},
	} {
		c.request.Base = server.URL + "/api"
		r, err := load(t, host.Config{Unrestricted: true}, c.request)
		if got := outcome(r, err); got != c.want || err == nil && r.Trusted {
			t.Errorf("%+v: got %q (%v), want %q, untrusted", c.request, got, err, c.want)
		}
	}
}

func TestFiles(t *testing.T) {
	site := t.TempDir()
	store := filepath.Join(site, "store")
	for name, content := range map[string]string{
		"a b.json": "\uFEFF[1]", "pages/wide.txt": "\xff\xfeh\x00i\x00", "pages/bare": `{"a": 1}`,
		"pages/bad.txt": "ok\n\xff", "store/up.hvml": "<hvml>",
	} {
		path := filepath.Join(site, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(content), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	config, base := host.Config{SiteDir: site, Data: store}, filepath.Join(site, "pages")
	for url, want := range map[string]string{
		"/a%20b.json?v=2":  "[1] application/json true",
		"../a b.json":      "[1] application/json true",
		"file:wide.txt":    "hi text/plain true",
		"bare":             `{"a": 1} application/json true`,
		"../store/up.hvml": "<hvml> text/hvml false",
		"none.json":        "!EntityNotFound",
		".":                "!NotDesiredEntity",
	} {
		r, err := load(t, config, fetch.Request{URL: url, Base: base})
		got := outcome(r, err)
		if err == nil {
			got = fmt.Sprint(got, " ", r.MediaType, " ", r.Trusted)
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", url, got, want)
		}
	}
	r, err := load(t, config, fetch.Request{URL: "bad.txt", Base: base})
	if err == nil {
		_, err = r.Text()
	}
	if !exc.BadEncoding.Is(err) || !strings.Contains(err.Error(), "line 2") {
		t.Errorf("got %v, want BadEncoding in line 2", err)
	}
}

func TestCommands(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix programs")
	}
	line := value.NewObject(1)
	line.Set("cmdLine", filled(`printf '%s\n' "a b" @ *`, `c "d; e`))
	for _, c := range []struct {
		request fetch.Request
		want    string
	}{
		{fetch.Request{URL: "lcmd:printf", Params: line}, `["a b","c \"d; e","*"]`},
		{fetch.Request{URL: "lcmd:///bin/echo", Params: data(t, `{args: [1, 2], type: "text/plain"}`)}, "1 2\n"},
		{fetch.Request{URL: "lcmd:false"}, "!ExternalFailure"},
		{fetch.Request{URL: "lcmd:yes", MaxSize: 1000}, "!TooLarge"},
		{fetch.Request{URL: "lcmd:sleep", Params: data(t, "{args: [600]}"), Timeout: 20 * time.Millisecond}, "!Timeout"},
	} {
		if got := outcome(load(t, host.Config{Unrestricted: true}, c.request)); got != c.want {
			t.Errorf("%s: got %q, want %q", c.request.URL, got, c.want)
		}
	}
}
