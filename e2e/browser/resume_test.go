package browser

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/page"

	"github.com/hvml-live/hvml/e2e/harness"
)

const goodbye = `<observe on $CRTN for "rdrState:pageClosed"><inherit>$STREAM.stdout.writelines('goodbye')</inherit></observe>`

// add clicks the counter, and waits for that count.
func (v *visit) add(want int) {
	v.t.Helper()
	v.Click("#add")
	v.WaitText("#add", strconv.Itoa(want))
}

// wantLoads checks how often the page has been fetched.
func (v *visit) wantLoads(want int) {
	v.t.Helper()
	if got := len(slices.DeleteFunc(v.proxy.Requests(false), func(r harness.Request) bool { return r.URL != "/" })); got != want {
		v.t.Errorf("the page was fetched %d times, want %d", got, want)
	}
}

func (v *visit) sibling() *visit { return &visit{v.Sibling(), v.t, v.proxy, v.server} }

func TestBackRestoresThePage(t *testing.T) {
	t.Parallel()
	for timeout, count := range map[string]int{"5m": 2, "50ms": 1} {
		t.Run("resume-timeout "+timeout, func(t *testing.T) {
			t.Parallel()
			v := open(t, counter+goodbye+`<input /><a href="away.html">Away</a>`, good, "--resume-timeout", timeout)
			v.Eval(`addEventListener("pageshow", (e) => (window.persisted = e.persisted))`)
			v.add(1)
			v.Type("input", "kept")
			v.Click("a")
			v.WaitText("#away", "Away")
			if count == 1 {
				v.server.WaitLog(t, "goodbye")
			}
			v.Eval(`void setTimeout(() => history.back())`)
			v.Wait(`window.persisted`, "true")
			v.WaitText("#add", strconv.Itoa(count-1))
			v.add(count)
			v.want(`$("input").value`, "kept")
		})
	}
}

// slowTimers makes a page's timers as useless as a long-hidden tab's.
const slowTimers = `{
	const real = setTimeout;
	window.setTimeout = (f, delay) => real(f, Math.max(delay ?? 0, 60000));
	window.requestAnimationFrame = () => 0;
}`

func TestAWakingPageRedialsAtOnce(t *testing.T) {
	t.Parallel()
	v := prepare(t, counter, good)
	v.Prepare(slowTimers)
	v.load().add(1)
	// A page that is made to seem focused cannot be frozen.
	harness.Call(v.Tab, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{})
	harness.Call(v.Tab, page.SetWebLifecycleState, page.SetWebLifecycleStateParams{State: "frozen"})
	v.proxy.Cut()
	harness.Call(v.Tab, page.SetWebLifecycleState, page.SetWebLifecycleStateParams{State: "active"})
	v.waitDials(2)
	v.Eval(`Object.defineProperty(document, "hidden", {value: false}).title`)
	for i, event := range []string{`dispatchEvent(new Event("online"))`, `document.dispatchEvent(new Event("visibilitychange"))`, `document.dispatchEvent(new Event("resume"))`} {
		v.goDown()
		v.proxy.Set(good)
		v.Eval(event)
		v.Eval(`$("#add").click()`)
		v.WaitText("#add", strconv.Itoa(i+2))
	}
}

func TestADuplicatedTabGetsItsOwnProgram(t *testing.T) {
	t.Parallel()
	var mu sync.Mutex
	var served []string
	first := open(t, counter, harness.Faults{Page: func(_ http.Header, body string) string {
		mu.Lock()
		defer mu.Unlock()
		served = append(served, body)
		if len(served) == 2 {
			return served[0]
		}
		return body
	}})
	first.add(1)
	first.add(2)
	second := first.sibling().load()
	second.add(1)
	first.add(3)
	first.wantLoads(3)
}

func (v *visit) waitHeartbeats(count int) {
	v.t.Helper()
	v.Wait(fmt.Sprintf(`got.filter((m) => m === "[]").length >= %d`, count), "true")
}

func TestHeartbeatsNeedNoTimersAndBeatAnIdleLimit(t *testing.T) {
	t.Parallel()
	v := prepare(t, counter, harness.Faults{Idle: 4 * time.Second}, "--heartbeat", "1s").recordMessages()
	v.Prepare(slowTimers)
	v.load().waitHeartbeats(5)
	v.add(1)
	v.want(`sockets.length`, "1")
}

func TestResumeHidesAHardLifetime(t *testing.T) {
	t.Parallel()
	v := open(t, counter, harness.Faults{Lifetime: 500 * time.Millisecond})
	for count := 1; count <= 3; count++ {
		v.add(count)
		v.waitDials(count + 1)
	}
	v.add(4)
	v.wantLoads(1)
}

func TestASilentLinkIsGivenUpByBothSides(t *testing.T) {
	t.Parallel()
	v := open(t, counter+`<observe on $CRTN for "rdrState:connLost"><inherit>$STREAM.stdout.writelines('lost')</inherit></observe>`, good, "--heartbeat", "300ms")
	v.add(1)
	v.proxy.Set(stalled)
	v.Click("#add")
	v.server.WaitLog(t, "lost")
	v.WaitState("offline")
	v.proxy.Set(good)
	v.add(3)
}

func TestANewSocketTakesOverFromAHalfOpenOne(t *testing.T) {
	t.Parallel()
	v := open(t, counter, good)
	v.add(1)
	v.proxy.CutBrowserSide()
	v.add(2)
	v.proxy.Cut()
	v.add(3)
	v.wantLoads(1)
}

func TestEveryPatchAndClickHappensOnce(t *testing.T) {
	t.Parallel()
	for _, backlog := range []string{"1MiB", "1KiB"} {
		t.Run("backlog "+backlog, func(t *testing.T) {
			t.Parallel()
			v := prepare(t, counter+`<p id="items"></p><init as "last" with { n: 0 } />
				<observe on "#add" for "click">
					<iterate on 0 by "ADD: LT 50 BY 1">
						<update on $last at ".n" with $(last.n + 1) />
						<update on "#items" to "append" with "<b>$last.n </b>" />
					</iterate>
					<request on "#add" to "call:window.calls++" noreturn />
				</observe>`, lag, "--max-backlog", backlog).recordMessages().load()
			v.Eval(`window.calls = 0`)
			for click := range 10 {
				v.Click("#add")
				if click%3 == 1 {
					// The click is cut on its way out, or its answer on the way back.
					time.Sleep(lag.Lag * time.Duration(click) / 8)
					v.proxy.Cut()
					v.waitDials(click/3 + 2)
					v.WaitState("live")
				}
			}
			v.WaitText("#add", "10")
			v.settle()
			v.want(`[$("#items").textContent === Array.from({length: 500}, (_, i) => i + 1 + " ").join(""), $("#add").textContent, calls]`, `[true,"10",10]`)
			v.want(snapshots+" > 0", strconv.FormatBool(backlog == "1KiB"))
			v.wantLoads(1)
		})
	}
}

func TestAStalledPageGetsASnapshotAndDelaysNoOther(t *testing.T) {
	t.Parallel()
	slow := prepare(t, counter+`<p id="n">0</p><init as "tick" with { n: 0 } />
		<update on $TIMERS to "add" with { id: "tick", interval: 10, active: "yes" } />
		<observe on $TIMERS for "expired:tick">
			<update on $tick at ".n" with $(tick.n + 1) />
			<update on "#n" at "textContent" with $tick.n />
			<update on "#n" at "attr.title" with $STR.repeat("x", 1000) />
		</observe>`, good, "--max-backlog", "32KiB").recordMessages().load()
	slow.proxy.Set(stalled)
	healthy := slow.sibling()
	healthy.Go(slow.server.URL)
	from := slow.Eval(`(got.length = 0, $("#n").textContent)`)
	healthy.Wait(`$("#n").textContent > 200 + `+from, "true")
	healthy.add(1)
	slow.proxy.Set(good)
	slow.Wait(`$("#n").textContent > 200 + `+from, "true")
	slow.want(`got.slice(0, got.findIndex((m) => m.includes('["reset"'))).join("").length <= 33 << 10 && `+snapshots+` > 0`, "true")
	slow.add(1)
}

func TestPagesReturnAtDifferentTimesAfterARestart(t *testing.T) {
	t.Parallel()
	v := prepare(t, counter+`<input />`+echo, good)
	var tabs []*visit
	for range 20 {
		tab := v.sibling()
		// What the page asks for is free of this machine's own jitter.
		tab.Prepare(`{ const real = setTimeout; window.delays = []; window.setTimeout = (f, delay) => (delays.push(delay), real(f, delay)) }`)
		tabs = append(tabs, tab.load())
		tab.Eval(`delays.length = 0`)
	}
	tabs[0].add(1)
	tabs[0].Type("input", "half")
	tabs[0].Wait(`$("input").defaultValue`, "half")
	next := rig.Serve(t, prelude+counter+`<input /><h1>New</h1>`+echo)
	v.proxy.Retarget(t, next.URL)
	v.server.Kill()
	var dials, reloads []float64
	for _, tab := range tabs {
		tab.WaitText("h1", "New")
		var dial, reload float64
		if _, err := fmt.Sscan(tab.Eval(`delays.filter((d) => d % 1).join(" ")`), &dial, &reload); err != nil {
			t.Fatal(err)
		}
		dials, reloads = append(dials, dial), append(reloads, reload)
	}
	for _, delays := range [][]float64{dials, reloads} {
		if slices.Max(delays)-slices.Min(delays) < 100 {
			t.Errorf("the pages waited alike: %v ms", delays)
		}
	}
	tabs[0].Press(" done")
	tabs[0].Wait(`[$("input").defaultValue, $("#add").textContent]`, `["half done","0"]`)
}

func TestClicksAreNotReplayedIntoANewSession(t *testing.T) {
	t.Parallel()
	v := open(t, counter+goodbye+`<textarea></textarea><input type="checkbox" />
		<observe on "#add" for "click"><execute with $log on "$DOC.query('textarea').attr('value') $DOC.query('[checked]').count" /></observe>`,
		good, "--resume-timeout", "50ms")
	v.Click("input")
	v.goDown()
	v.Click("#add")
	v.Type("textarea", "draft")
	v.server.WaitLog(t, "goodbye")
	v.proxy.Set(good)
	v.WaitState("live")
	v.add(1)
	v.waitLog("draft 1")
	v.want(`[$("textarea").value, $("input").checked]`, `["draft",true]`)
}

func TestScriptlessRequestsDoNotPushOutATab(t *testing.T) {
	t.Parallel()
	v := open(t, counter, good, "--max-unattached", "5", "--max-sessions", "4")
	v.add(1)
	v.goDown()
	for i := range 250 {
		response, err := http.Head(v.server.URL)
		if err != nil {
			t.Fatal(err)
		}
		_ = response.Body.Close()
		if status, body := v.server.Get(t, ""); status != http.StatusOK || !strings.Contains(body, "data-hvml") {
			t.Fatalf("request %d: status %d", i, status)
		}
	}
	v.proxy.Set(good)
	v.add(2)
	v.wantLoads(1)
}

func TestAnExpiredPaintRecoversOnce(t *testing.T) {
	t.Parallel()
	v := prepare(t, counter, good, "--max-unattached", "1")
	_, prefetched := v.server.Get(t, "")
	first := make(chan string, 1)
	first <- prefetched // its session gives way to the browser's own request
	v.proxy.Set(harness.Faults{Page: func(_ http.Header, body string) string {
		select {
		case body = <-first:
		default:
		}
		return body
	}})
	v.load().add(1)
	v.add(2)
	v.wantLoads(2)
}
