package server_test

import (
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/server"
)

// A browser keeps cookies. It can send requests before it takes their answers.
type browser struct {
	t    *testing.T
	site *server.Server
	jar  http.CookieJar
	url  *url.URL
}

func newBrowser(t *testing.T, first string) *browser {
	t.Helper()
	jar, _ := cookiejar.New(nil)
	b := &browser{t: t, jar: jar, url: &url.URL{Scheme: "http", Host: "example.com", Path: "/"}}
	b.site = start(t, server.Options{}, map[string]string{
		"index.hvml":   void(`<exit with [$_SESSION, $_COOKIE] />`),
		"set.hvml":     void(`<update on $_SESSION to "merge" with $_GET />`),
		"remove.hvml":  void(`<erase on $_SESSION at ".$_GET.key" />`),
		"log-out.hvml": void(`<inherit>$_PAGE.logout()</inherit>`),
	})
	b.take(b.send(first))
	return b
}

func (b *browser) cookies() string {
	var pairs []string
	for _, c := range b.jar.Cookies(b.url) {
		pairs = append(pairs, c.String())
	}
	return strings.Join(pairs, "; ")
}

func (b *browser) send(path string) *httptest.ResponseRecorder {
	return ask(b.site, "GET "+path, "", "Cookie", b.cookies())
}

func (b *browser) take(answers ...*httptest.ResponseRecorder) {
	for _, w := range answers {
		b.jar.SetCookies(b.url, w.Result().Cookies())
	}
}

func (b *browser) has(session string) {
	b.t.Helper()
	expect(b.t, b.send("/"), 200, "["+session+",{}]")
}

func TestOverlappingRequestsKeepEachOthersChanges(t *testing.T) {
	for _, c := range []struct{ one, other, want string }{
		{"/set?a=1", "/set?b=2", `{"user":"u","a":"1","b":"2"}`},
		{"/set?user=v", "/set?b=2", `{"user":"v","b":"2"}`},
		{"/set?a=1", "/remove?key=user", `{"a":"1"}`},
		{"/remove?key=user", "/set?b=2", `{"b":"2"}`},
		{"/set?a=1", "/set?a=2", `{"user":"u","a":"2"}`},
		{"/set?user=v", "/set?user=u", `{"user":"u"}`},
		{"/remove?key=user", "/set?user=u", `{"user":"u"}`},
		{"/set?a=1", "/log-out", `{}`},
	} {
		for _, swapped := range []bool{false, true} {
			b := newBrowser(t, "/set?user=u")
			one, other := b.send(c.one), b.send(c.other)
			if swapped {
				one, other = other, one
			}
			b.take(one, other)
			b.has(c.want)
		}
	}
}

func TestWritingAnUnchangedValueSetsNoCookie(t *testing.T) {
	b := newBrowser(t, "/set?user=u")
	for range 3 {
		if cookies := b.send("/set?user=u").Result().Cookies(); len(cookies) != 0 {
			t.Fatalf("the answer sets %v", cookies)
		}
	}
}

func TestUnchangedWritesThatOverlapAChangeDoNotPileUp(t *testing.T) {
	b := newBrowser(t, "/set?user=u")
	answers := []*httptest.ResponseRecorder{b.send("/set?a=1")}
	for range 100 {
		answers = append(answers, b.send("/set?user=u"))
	}
	answers = append(answers, b.send("/set?b=2"))
	b.take(answers...)
	b.has(`{"user":"u","a":"1","b":"2"}`)
	if cookies := b.jar.Cookies(b.url); len(cookies) != 3 {
		t.Errorf("want the login's cookie and two amendments, got %v", cookies)
	}
}

func TestALateAnswerDoesNotUndoALogOut(t *testing.T) {
	b := newBrowser(t, "/set?user=u")
	replacing, amending := b.send("/set?a=1"), b.send("/set?b=2")
	b.take(b.send("/log-out"), replacing, amending)
	b.has(`{}`)
	b.take(b.send("/set?user=v"))
	b.has(`{"user":"v"}`)
}

func TestASlowRequestKeepsAllThatCameBetween(t *testing.T) {
	b := newBrowser(t, "/set?user=u")
	old := b.cookies()
	b.take(b.send("/set?a=1"))
	b.take(b.send("/set?b=2"))
	b.take(ask(b.site, "GET /set?c=3", "", "Cookie", old))
	b.has(`{"user":"u","a":"1","b":"2","c":"3"}`)
	b.take(b.send("/remove?key=c"))
	b.has(`{"user":"u","a":"1","b":"2"}`)
	if cookies := b.jar.Cookies(b.url); len(cookies) != 1 {
		t.Errorf("the next change should leave one cookie, and left %v", cookies)
	}
}

func TestACopyOfAnOldCookieGainsNothing(t *testing.T) {
	b := newBrowser(t, "/set?cart=1")
	old := b.cookies()
	b.take(b.send("/set?user=u"))
	amendment := ask(b.site, "GET /set?a=1", "", "Cookie", old).Result().Cookies()[0]
	amended := old + "; " + amendment.Name + "=" + amendment.Value
	expect(t, ask(b.site, "GET /", "", "Cookie", amended), 200, `[{"cart":"1","a":"1"},`)
	expect(t, ask(b.site, "GET /", "", "Cookie", "hvml_session="+amendment.Value), 200, `[{},`)
}

func TestManyOverlappingRequestsDoNotFillTheHeader(t *testing.T) {
	b := newBrowser(t, "/set?user=u")
	var answers []*httptest.ResponseRecorder
	for i := range 100 {
		answers = append(answers, b.send(fmt.Sprintf("/set?n=%d%s", i, strings.Repeat("x", 500))))
	}
	b.take(answers...)
	if size := len(b.cookies()); size > 7500 {
		t.Errorf("the cookies take %d bytes", size)
	}
	expect(t, b.send("/"), 200, `"user":"u"`)
}
