package e2e

import (
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

// openTabs opens two live pages that share their cookies, after a visit to first.
func openTabs(t *testing.T, first string) (one, other *harness.Tab) {
	t.Helper()
	server := rig.Start(t, "serve", harness.Site(t, map[string]string{
		"index.hvml": harness.Program(`<h1>$('user' in _SESSION ? _SESSION.user : 'nobody')</h1>
			<button id="a">a</button><button id="b">b</button><i>remove</i><b>out</b>
			<observe on "button" for "click"><update on $_SESSION at ".$?.originId" with 1 /></observe>
			<observe on "i" for "click"><erase on $_SESSION at ".user" /></observe>
			<observe on "b" for "click"><inherit>$_PAGE.logout()</inherit></observe>`),
		"set.hvml":   harness.Program(`<update on $_SESSION to "merge" with $_GET />`),
		"show.hvml":  `<hvml target="void"><body><exit with $_SESSION /></body></hvml>`,
		"clear.hvml": `<hvml target="void"><body><clear on $_SESSION /></body></hvml>`,
	}))
	one = rig.Open(t, server.URL)
	visit(one, first)
	other = one.Sibling()
	for _, tab := range []*harness.Tab{one, other} {
		tab.Go(server.URL)
		tab.WaitState("live")
	}
	return one, other
}

// visit requests a plain page, and waits for it.
func visit(tab *harness.Tab, path string) { tab.Eval(request(path)) }

func request(path string) string {
	return `(() => {
		const r = new XMLHttpRequest();
		r.open("GET", "` + path + `", false);
		r.send();
		return r.response;
	})()`
}

func waitForKeys(tab *harness.Tab, want string) {
	tab.Wait(`Object.keys(JSON.parse(`+request("/show")+`)).sort().join()`, want)
}

func TestTabsThatChangeTheSessionAtOnceKeepBoth(t *testing.T) {
	t.Parallel()
	for first, want := range map[string]string{"/set": "a,b", "/set?user=u": "a,b,user"} {
		one, other := openTabs(t, first)
		other.Eval(`void (new BroadcastChannel("go").onmessage = () => $("#b").click())`)
		one.Eval(`new BroadcastChannel("go").postMessage(1), $("#a").click()`)
		waitForKeys(one, want)
	}
}

func TestALivePageSavesOnlyWhatItChanged(t *testing.T) {
	t.Parallel()
	one, other := openTabs(t, "/set?user=u")
	visit(one, "/set?plain=1")
	other.Eval(`$("i").click()`)
	waitForKeys(one, "plain")
	one.Eval(`$("#a").click()`)
	waitForKeys(one, "a,plain")
}

func TestAPageFromBeforeTheLoginCanLogOut(t *testing.T) {
	t.Parallel()
	one, other := openTabs(t, "/set")
	visit(one, "/set?user=u")
	other.Eval(`$("b").click()`)
	waitForKeys(one, "")
	one.Eval(`$("#a").click()`)
	waitForKeys(one, "a")
}

func TestAChangeIsNotSavedForAnotherUser(t *testing.T) {
	t.Parallel()
	one, _ := openTabs(t, "/set?user=u")
	visit(one, "/clear")
	visit(one, "/set?user=v")
	one.Eval(`$("#a").click()`)
	one.WaitText("hvml-notice", "Your login could not be saved. Please reload the page.")
	waitForKeys(one, "user")
}
