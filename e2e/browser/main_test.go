// Package browser tests the renderer in Chromium, behind a proxy that lags, stalls and cuts.
package browser

import (
	"crypto/rand"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/hvml-live/hvml/e2e/harness"
)

var rig = harness.New()

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }

var (
	good    = harness.Faults{}
	lag     = harness.Faults{Lag: 300 * time.Millisecond}
	stalled = harness.Faults{Stalled: true}
	down    = harness.Faults{Down: true}
)

// prelude gives every program a log, and something for settle to ask.
const prelude = `<i id="mark" hidden></i><ol id="log" hidden></ol>
	<define as "log"><inherit in "#log"><li>$?</li></inherit></define>
	<observe on "#mark" for "mark"><update on $@ at "textContent" with $?.details.detail /></observe>`

// counter is a button that counts its clicks on the server.
const counter = `<init as "count" with { n: 0 } /><button id="add">0</button>
	<observe on "#add" for "click">
		<update on $count at ".n" with $(count.n + 1) />
		<update on $@ at "textContent" with $count.n />
	</observe>`

// ticker appends to #ticks at that interval.
func ticker(milliseconds int) string {
	return fmt.Sprintf(`<p id="ticks" hidden></p>
		<update on $TIMERS to "add" with { id: "tick", interval: %d, active: "yes" } />
		<observe on $TIMERS for "expired:tick"><update on "#ticks" to "append" with "<b></b>" /></observe>`, milliseconds)
}

// A visit is a tab on a program, through a proxy.
type visit struct {
	*harness.Tab
	t      *testing.T
	proxy  *harness.Proxy
	server *harness.Server
}

// prepare makes a visit whose tab is still blank.
func prepare(t *testing.T, body string, faults harness.Faults, flags ...string) *visit {
	t.Helper()
	return prepareSite(t, map[string]string{"index.hvml": harness.Program(prelude + body)}, faults, flags...)
}

func prepareSite(t *testing.T, files map[string]string, faults harness.Faults, flags ...string) *visit {
	t.Helper()
	files["away.html"] = `<!DOCTYPE html><link rel="icon" href="data:,"><p id="away">Away`
	server := rig.Start(t, append([]string{"serve", harness.Site(t, files)}, flags...)...)
	proxy := harness.NewProxy(t, server.URL, faults)
	return &visit{rig.NewTab(t), t, proxy, server}
}

func open(t *testing.T, body string, faults harness.Faults, flags ...string) *visit {
	t.Helper()
	return prepare(t, body, faults, flags...).load()
}

func (v *visit) load() *visit {
	v.t.Helper()
	v.Go(v.proxy.URL)
	v.WaitState("live")
	return v
}

// settle waits until the program has dealt with all that has happened so far.
func (v *visit) settle() {
	v.t.Helper()
	mark := rand.Text()
	v.Eval(fmt.Sprintf(`$("#mark").dispatchEvent(new CustomEvent("mark", {detail: %q}))`, mark))
	v.WaitText("#mark", mark)
}

// want checks an expression now, where Wait would forgive a wrong moment.
func (v *visit) want(script, want string) {
	v.t.Helper()
	if got := v.Eval(script); got != want {
		v.t.Errorf("%s\n  got  %.500s\n  want %.500s", script, got, want)
	}
}

const logText = `$$("#log li").map((li) => li.textContent).join("|")`

// waitLog waits for the log's lines, joined by "|", and checks that no more follow.
func (v *visit) waitLog(want string) {
	v.t.Helper()
	v.Wait(logText, want)
	v.settle()
	v.want(logText, want)
}

func (v *visit) waitTicks(more int) {
	v.t.Helper()
	v.Wait(fmt.Sprintf(`$("#ticks").children.length >= %s + %d`, v.Eval(`$("#ticks").children.length`), more), "true")
}

// recordWrites notes in window.writes each value that a script gives a text field.
func (v *visit) recordWrites() {
	v.t.Helper()
	v.Eval(`(window.writes = [], [HTMLInputElement, HTMLTextAreaElement].forEach(({prototype}) => {
		const {get, set} = Object.getOwnPropertyDescriptor(prototype, "value");
		Object.defineProperty(prototype, "value", {get, set(text) { writes.push(text); set.call(this, text) }});
	}))`)
}

// recordMessages notes in window.sent and window.got what later pages say and hear.
func (v *visit) recordMessages() *visit {
	v.t.Helper()
	v.Prepare(`window.sent = []; window.got = []; window.sockets = [];
		window.WebSocket = class extends WebSocket {
			constructor(url) { super(url); sockets.push(this); this.addEventListener("message", ({data}) => got.push(data)) }
			send(data) { sent.push(data); super.send(data) }
		}`)
	return v
}

const snapshots = `got.filter((batch) => /^\[\d+,\d+,\["reset"/.test(batch)).length`

// forceSnapshot has the renderer ask for the whole document, by showing it a
// patch that it cannot apply. It needs recordMessages.
func (v *visit) forceSnapshot() {
	v.t.Helper()
	before := v.Eval(snapshots)
	v.Eval(`(() => {
		const {insertBefore} = Node.prototype, {reportError} = window;
		window.reportError = () => {};
		Node.prototype.insertBefore = () => { Object.assign(Node.prototype, {insertBefore}); throw new Error("on purpose") };
		document.addEventListener("hvml:patch", function undo() {
			if (Node.prototype.insertBefore === insertBefore) window.reportError = reportError;
		});
		$("#mark").textContent = "";
	})()`)
	v.settle()
	v.Wait(snapshots+" > "+before, "true")
}

// waitDials waits until the proxy has seen that many sockets.
func (v *visit) waitDials(count int) {
	v.t.Helper()
	harness.Eventually(v.t, func() string {
		if got := len(v.proxy.Requests(true)); got < count {
			return fmt.Sprintf("%d sockets were dialled, want %d", got, count)
		}
		return ""
	})
}

// goDown cuts the page off until the proxy is given other faults.
func (v *visit) goDown() {
	v.t.Helper()
	v.proxy.Set(down)
	v.proxy.Cut()
	v.WaitState("offline")
}
