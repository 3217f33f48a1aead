package server_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/hvml-live/hvml/server"
)

func TestTextStaysTextInARedirect(t *testing.T) {
	for call, want := range map[string]string{
		`redirect("/show?q=$REQ.t")`:                        "/app/show?q=a%2Fb%20%26%23%25",
		`redirect("/tag/$REQ.t")`:                           "/app/tag/a/b%20&%23%25",
		`redirect("/é/$URL.encode($REQ.t, 'rfc3986')")`:     "/app/%C3%A9/a%2Fb%20%26%23%25",
		`redirect("/show?$_SERVER.QUERY_STRING")`:           "/app/show?t=a/b+%26%23%25",
		`redirect("https://example.org/?q=$REQ.t#top")`:     "https://example.org/?q=a%2Fb%20%26%23%25#top",
		`redirect("$_SERVER.REQUEST_URI")`:                  "/app/go?t=a/b+%26%23%25",
		`header('Location', "/show?q=$REQ.t")`:              "/show?q=a%2Fb%20%26%23%25",
		`redirect("/show?$URL.build_query({ q: $REQ.t })")`: "/app/show?q=a%2Fb%20%26%23%25",
	} {
		s := start(t, server.Options{BasePath: "/app"}, map[string]string{
			"go.hvml": void(`<inherit>$_PAGE.` + call + `</inherit>`),
		})
		if got := ask(s, "GET /go?t=a/b+%26%23%25", "").Header().Get("Location"); got != want {
			t.Errorf("%s leads to %s, want %s", call, got, want)
		}
	}
}

func TestTextStaysTextInTheHistory(t *testing.T) {
	s := start(t, server.Options{}, map[string]string{
		"push.hvml":     void(`<exit with {{ $_PAGE.push("/tag/$REQ.t?q=$REQ.t"); $_PAGE.location }} />`),
		"tag/[id].hvml": void(`<exit with {{ $_PAGE.replace('', { n: 1 }); $_PAGE.location.url }} />`),
	})
	expect(t, ask(s, "GET /push?t=C%23", ""), 200, `{"url":"/tag/C%23?q=C%23","path":"/tag/C#","query":{"q":"C#"}}`)
	expect(t, ask(s, "GET /tag/a%2Fb", ""), 200, `"/tag/a%2Fb?n=1"`)
}

func TestAParameterTakesAnEncodedSlash(t *testing.T) {
	s := start(t, server.Options{BasePath: "/app"}, map[string]string{
		"tag/[id].hvml":      void(`<exit with [$REQ.id] />`),
		"tag/[id]/edit.hvml": void(`<exit with ['edit', $REQ.id] />`),
		"a/b.hvml":           void(`<exit with "plain" />`),
		"a/_b.hvml":          void(`<exit with "private" />`),
		"a/b.txt":            "public",
		"a/_b.txt":           "private",
	})
	for path, want := range map[string]string{
		"/tag/a%2Fb":              `["a/b"]`,
		"/app/tag/a%2fedit":       `["a/edit"]`,
		"/app/tag/a%2Fb|c/edit":   `["edit","a/b|c"]`,
		"/tag/a%252Fb":            `["a%2Fb"]`,
		"/tag/https:%2F%2Fa.b%2F": `["https://a.b/"]`,
		"/tag/_a":                 `["_a"]`,
		"/a%2Fb":                  "plain",
		"/a%2Fb.txt":              "public",
	} {
		expect(t, ask(s, "GET "+path, ""), 200, want)
	}
	for _, path := range []string{
		"/a%2F_b", "/a%2F_b.txt", "/tag/..%2Fa", "/tag/a%2F..",
		"/tag/.hvml%2Fsecret", "/tag/a%2F_b", "/x%2F..%2Fa/b.txt",
	} {
		expect(t, ask(s, "GET "+path, ""), 404, "")
	}
	for path, want := range map[string]string{"/app/tag/a%2Fb/": "/app/tag/a%2Fb", "/app/tag/%2E%2E/a": "/app/a"} {
		if got := ask(s, "GET "+path, "").Header().Get("Location"); got != want {
			t.Errorf("%s leads to %s, want %s", path, got, want)
		}
	}
}

func TestFromKeepsTextAndKeysToItself(t *testing.T) {
	handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if to := r.URL.Query().Get("to"); to != "" {
			http.Redirect(w, r, to, http.StatusTemporaryRedirect)
			return
		}
		body, _ := io.ReadAll(r.Body)
		seen := r.RequestURI + " key=" + r.Header.Get("X-Key") + " " + r.Header.Get("Content-Type") + string(body)
		if r.Referer() != "" {
			seen += " referred"
		}
		_, _ = io.WriteString(w, seen)
	})
	first, other := httptest.NewServer(handler), httptest.NewServer(handler)
	defer first.Close()
	defer other.Close()
	var options server.Options
	options.Interp.Permissions.Net = []string{first.Listener.Addr().String(), other.Listener.Addr().String()}
	s := start(t, options, map[string]string{
		"text.hvml": void(`<init from "` + first.URL + `/é/$REQ.t/$URL.encode('/')?q=$REQ.t"><exit with $? /></init>`),
		"keys.hvml": void(`<init from "` + first.URL + `/?to=$REQ.to" with { "X-Key": "k", body: [1] }
			via "POST RAW-HEADERS"><exit with $? /></init>`),
	})
	expect(t, ask(s, "GET /text?t=a%23%26", ""), 200, `"/%C3%A9/a%23&/%2F?q=a%23%26 key= "`)
	expect(t, ask(s, "GET /keys?to=/near", ""), 200, `"/near key=k application/json[1] referred"`)
	expect(t, ask(s, "GET /keys?to="+other.URL+"/far", ""), 200, `"/far key= application/json[1]"`)
	expect(t, ask(s, "GET /keys?to="+other.URL+"/?to="+first.URL+"/back", ""), 200, `"/back key= application/json[1]"`)
}
