package harness

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// Tab is a page in Chromium. An uncaught exception in it fails the test.
type Tab struct {
	// Context is for chromedp's own actions.
	Context context.Context
	t       testing.TB
}

// NewTab opens a blank tab with cookies of its own.
func (r *Rig) NewTab(t testing.TB) *Tab {
	t.Helper()
	browser, err := r.browser()
	if err != nil {
		t.Fatal(err)
	}
	return newTab(browser, t, chromedp.WithNewBrowserContext())
}

// Sibling opens a blank tab that shares this one's cookies.
func (tab *Tab) Sibling() *Tab { return newTab(tab.Context, tab.t) }

func newTab(parent context.Context, t testing.TB, options ...chromedp.ContextOption) *Tab {
	t.Helper()
	var mu sync.Mutex // guards thrown, since chromedp calls the listener on a goroutine of its own
	var thrown []string
	noteException := func(event any) {
		e, ok := event.(*runtime.EventExceptionThrown)
		if !ok {
			return
		}
		details, _ := json.Marshal(e.ExceptionDetails)
		mu.Lock()
		defer mu.Unlock()
		thrown = append(thrown, string(details))
	}
	options = append(options, chromedp.WithListener(noteException))
	ctx, closeTab := chromedp.NewContext(parent, options...)
	t.Cleanup(func() {
		closeTab()
		mu.Lock()
		defer mu.Unlock()
		if len(thrown) > 0 {
			t.Errorf("the page threw:\n%s", strings.Join(thrown, "\n"))
		}
	})
	if err := chromedp.Do(ctx); err != nil {
		t.Fatal(err)
	}
	// Tests run side by side, and each tab must believe that it has the focus.
	focused := emulation.SetFocusEmulationEnabledParams{Enabled: true}
	if _, err := chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, focused); err != nil {
		t.Fatal(err)
	}
	return &Tab{Context: ctx, t: t}
}

// Open loads a live page in a new tab, and waits until it has connected.
func (r *Rig) Open(t testing.TB, url string) *Tab {
	t.Helper()
	tab := r.NewTab(t)
	tab.Go(url)
	tab.WaitState("live")
	return tab
}

// Do runs chromedp's actions.
func (tab *Tab) Do(actions ...chromedp.Action[chromedp.Void]) {
	tab.t.Helper()
	ctx, cancel := context.WithTimeout(tab.Context, Patience)
	defer cancel()
	if err := chromedp.Do(ctx, actions...); err != nil {
		tab.t.Fatal(err)
	}
}

// Go loads a URL.
func (tab *Tab) Go(url string) {
	tab.t.Helper()
	tab.Do(chromedp.Navigate(url))
}

// eval evaluates and awaits an expression. It returns an object as JSON, and all else as String would.
func (tab *Tab) eval(script string) (string, error) {
	ctx, cancel := context.WithTimeout(tab.Context, Patience)
	defer cancel()
	const wrapper = `(async () => {
		const $ = (s) => document.querySelector(s);
		const $$ = (s) => [...document.querySelectorAll(s)];
		const v = await (%s);
		return v && typeof v === "object" ? JSON.stringify(v) : String(v);
	})()`
	return chromedp.Run(ctx, chromedp.Evaluate[string](fmt.Sprintf(wrapper, script), chromedp.EvalAwaitPromise))
}

// Eval evaluates an expression, in which $ and $$ find elements.
func (tab *Tab) Eval(script string) string {
	tab.t.Helper()
	got, err := tab.eval(script)
	if err != nil {
		tab.t.Fatalf("%s: %v", script, err)
	}
	return got
}

// Wait waits until an expression gives want.
func (tab *Tab) Wait(script, want string) {
	tab.t.Helper()
	Eventually(tab.t, func() string {
		if got, err := tab.eval(script); err != nil || got != want {
			return fmt.Sprintf("%s\n  got  %.2000s (%v)\n  want %.2000s", script, got, err, want)
		}
		return ""
	})
}

// WaitText waits until an element has that text, not counting the space round it.
func (tab *Tab) WaitText(selector, want string) {
	tab.t.Helper()
	tab.Wait(fmt.Sprintf("$(%q)?.textContent.trim()", selector), want)
}

// WaitState waits for a state of the connection, such as "live" or "offline".
func (tab *Tab) WaitState(state string) {
	tab.t.Helper()
	tab.Wait(`document.documentElement.getAttribute("hvml-state")`, state)
}

// Click clicks the middle of an element with the mouse, once it is there.
func (tab *Tab) Click(selector string) {
	tab.t.Helper()
	tab.Wait(fmt.Sprintf("!!$(%q)?.getClientRects().length", selector), "true")
	const middle = `(el => {
		el.scrollIntoView({block: "nearest"});
		const box = el.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2];
	})($(%q))`
	var at [2]float64
	if err := json.Unmarshal([]byte(tab.Eval(fmt.Sprintf(middle, selector))), &at); err != nil {
		tab.t.Fatal(err)
	}
	tab.Do(chromedp.MouseClickXY(at[0], at[1]))
}

// Press types keys into whatever has the focus; "\r" is Enter.
func (tab *Tab) Press(keys string) {
	tab.t.Helper()
	tab.Do(chromedp.KeyEvent(keys))
}

// Type focuses an element and types.
func (tab *Tab) Type(selector, keys string) {
	tab.t.Helper()
	tab.Wait(fmt.Sprintf("(el => (el?.focus(), !!el))($(%q))", selector), "true")
	tab.Press(keys)
}

// Screenshot saves a picture if SCREENSHOTS names a folder.
func (tab *Tab) Screenshot(name string) {
	tab.t.Helper()
	dir := os.Getenv("SCREENSHOTS")
	if dir == "" {
		return
	}
	picture, err := chromedp.Run(tab.Context, chromedp.CaptureScreenshot())
	if err != nil {
		tab.t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(dir, name+".png"), picture, 0o644); err != nil {
		tab.t.Fatal(err)
	}
}

// Call sends one command of the DevTools protocol.
func Call[P, R any](tab *Tab, command cdp.Command[P, R], params P) R {
	tab.t.Helper()
	ctx, cancel := context.WithTimeout(tab.Context, Patience)
	defer cancel()
	result, err := chromedp.Call(ctx, command, params)
	if err != nil {
		tab.t.Fatal(err)
	}
	return result
}

// Prepare runs a script in each page that the tab loads, before the page's own.
func (tab *Tab) Prepare(script string) {
	tab.t.Helper()
	Call(tab, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: script})
}
