package server_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http/httptest"
	"regexp"
	"testing"
	"time"

	"github.com/hvml-live/hvml/internal/host/ws"
	"github.com/hvml-live/hvml/server"
)

// A liveTab is an open page of a browser. The page has one button.
type liveTab struct {
	*browser
	conn   *ws.Conn
	button string // its handle
	clicks int
}

func (b *browser) openTab(path string) *liveTab {
	b.t.Helper()
	front := httptest.NewServer(b.site)
	b.t.Cleanup(front.Close)
	page := b.send(path)
	b.take(page)
	find := func(pattern string) string {
		return regexp.MustCompile(pattern).FindStringSubmatch(page.Body.String())[1]
	}
	conn, err := ws.Dial(b.t.Context(), front.URL+"/_hvml/socket", nil, nil)
	if err != nil {
		b.t.Fatal(err)
	}
	b.t.Cleanup(func() { _ = conn.CloseNow() })
	tab := &liveTab{browser: b, conn: conn, button: find(`<button hv="(\d+)"`)}
	tab.write(fmt.Sprintf(`[%q,"0123456789abcdef",0]`, find(`"token":"(\w+)"`)))
	return tab
}

func (tab *liveTab) write(message string) {
	tab.t.Helper()
	if err := tab.conn.Write(tab.t.Context(), []byte(message), false); err != nil {
		tab.t.Fatal(err)
	}
}

// click presses the button, and fetches the cookies that the server then offers.
func (tab *liveTab) click() {
	tab.t.Helper()
	tab.clicks++
	tab.write(fmt.Sprintf(`[%d,0,"click",%s,0,0,0]`, tab.clicks, tab.button))
	ctx, cancel := context.WithTimeout(tab.t.Context(), time.Minute)
	defer cancel()
	for {
		data, _, err := tab.conn.Read(ctx)
		if err != nil {
			tab.t.Fatal(err)
		}
		for _, ticket := range regexp.MustCompile(`/_hvml/ticket/\w+`).FindAllString(string(data), -1) {
			tab.take(ask(tab.site, "POST "+ticket, "", "Cookie", tab.cookies()))
		}
		var batch []json.RawMessage
		if err := json.Unmarshal(data, &batch); err != nil {
			tab.t.Fatal(err)
		}
		if len(batch) > 1 && string(batch[0]) != "0" && string(batch[1]) == fmt.Sprint(tab.clicks) {
			return
		}
	}
}

func TestAWriteThatEqualsAStaleCopyIsSaved(t *testing.T) {
	const (
		dark  = `{"theme":"dark","prefs":{"sizes":[1]}}`
		light = `{"theme":"light","prefs":{"sizes":[2]},"flash":1}`
	)
	for handler, want := range map[string]string{
		`<update on $_SESSION at ".theme" with "dark" />`:                              `{"theme":"dark","prefs":{"sizes":[2]},"flash":1}`,
		`<update on $_SESSION to "merge" with { theme: "dark" } />`:                    `{"theme":"dark","prefs":{"sizes":[2]},"flash":1}`,
		`<update on $_SESSION.prefs at ".sizes" with [1] />`:                           `{"theme":"light","prefs":{"sizes":[1]},"flash":1}`,
		`<update on $_SESSION.prefs.sizes at "[0]" with 1 />`:                          `{"theme":"light","prefs":{"sizes":[1]},"flash":1}`,
		`<update on $_SESSION at ".flash" with 2 /><erase on $_SESSION at ".flash" />`: `{"theme":"light","prefs":{"sizes":[2]}}`,
		`<erase on $_SESSION at ".flash" />`:                                           `{"theme":"light","prefs":{"sizes":[2]}}`,
		`<update on $_SESSION at ".flash" with undefined />`:                           `{"theme":"light","prefs":{"sizes":[2]}}`,
		`<init as "read" with $_SESSION.prefs.sizes temp />`:                           light,
	} {
		t.Run(handler, func(t *testing.T) {
			b := newBrowser(t, "/")
			b.site = start(t, server.Options{}, map[string]string{
				"index.hvml": void(`<exit with [$_SESSION, $_COOKIE] />`),
				"dark.hvml":  void(`<update on $_SESSION with ` + dark + ` />`),
				"light.hvml": void(`<update on $_SESSION with ` + light + ` />`),
				"tab.hvml": `<hvml target="html"><body><button>Go</button>
					<observe on "button" for "click">` + handler + `</observe></body></hvml>`,
			})
			b.take(b.send("/dark"))
			tab := b.openTab("/tab")
			tab.click()
			for range 2 {
				b.take(b.send("/light"))
				tab.click()
				b.has(want)
			}
			if cookies := b.jar.Cookies(b.url); len(cookies) != 1 {
				t.Errorf("the browser has the cookies %v", cookies)
			}
		})
	}
}
