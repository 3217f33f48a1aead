package e2e

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

func TestDocumentsAreReadInTheirOwnEncoding(t *testing.T) {
	t.Parallel()
	dir := harness.Site(t, map[string]string{
		"_page.html": "<!DOCTYPE html><meta charset=windows-1251>" +
			"<meta http-equiv=content-type content='text/html; charset=windows-1251'><p>\xe4\xe0</p>",
		"_feed.xml": "<?xml version='1.0' encoding='ISO-8859-1'?><a>caf\xe9</a>",
		"index.hvml": `<hvml target="html" template="_page.html"><body>
			<init as "feed" from "_feed.xml" /><b>$feed.query('a').textContent</b></body></hvml>`,
	})
	_, page := rig.Start(t, "serve", dir).Get(t, "/")
	if !strings.Contains(page, "<p>да</p>") || !strings.Contains(page, "<b>café</b>") ||
		strings.Contains(page, "1251") {
		t.Errorf("the page is %s", page)
	}
}

func TestBodiesAsClientsSendThem(t *testing.T) {
	t.Parallel()
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/problem+json")
	}))
	t.Cleanup(service.Close)
	dir := harness.Site(t, map[string]string{
		"echo.hvml":  `<hvml target="void"><exit with [$_POST] /></hvml>`,
		"fetch.hvml": `<hvml target="void"><init as "r" from "` + service.URL + `" /><exit with [$r] /></hvml>`,
	})
	site := rig.Start(t, "serve", dir, "--allow-net", service.Listener.Addr().String())
	if _, got := site.Get(t, "/fetch"); strings.TrimSpace(got) != "[null]" {
		t.Errorf("an empty response gives %s", got)
	}
	for _, c := range []struct{ kind, body, want string }{
		{"application/json", "", "[null]"},
		{"application/json", "\r\n", "[null]"},
		{"application/json", "\xff\xfe1\x00", "[1]"},
		{"application/json; charset=latin1", "\"\xe9\"", `["é"]`},
		{"application/json", "\"\xe9\"", "line 1 is not valid UTF-8"},
		{"application/json", "[1,\n 007]", "line 2, column 2"},
		{"application/json", "{}\n{}", "a second value"},
		{"text/csv; charset=windows-1252", "\x80", `["€"]`},
		{"application/x-www-form-urlencoded", "a=1", `[{"a":"1"}]`},
	} {
		response, err := http.Post(site.URL+"/echo", c.kind, strings.NewReader(c.body))
		if err != nil {
			t.Fatal(err)
		}
		got, _ := io.ReadAll(response.Body)
		_ = response.Body.Close()
		if !strings.Contains(string(got), c.want) {
			t.Errorf("%s %q gives %s, want %s", c.kind, c.body, got, c.want)
		}
	}
}
