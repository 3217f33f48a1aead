package browser

import (
	"fmt"
	"testing"
)

// isCancelled is a function that dispatches an event, and keeps the browser from acting on it.
const isCancelled = `((el, event) => {
	let cancelled;
	addEventListener(event.type, () => (cancelled = event.defaultPrevented, event.preventDefault()), {once: true});
	el.dispatchEvent(event);
	return cancelled;
})`

func TestPreventNeedsNoObserver(t *testing.T) {
	t.Parallel()
	v := open(t, `<div hvml-events="dragover:prevent keydown:key=:,prevent"><b>a</b></div><p>b</p><main></main>
		<form action="away.html" hvml-events="submit:prevent"><input /></form><observe on "main form" for "submit" />
		<button>More</button>
		<observe on "button" for "click" in "main">
			<u hvml-events="contextmenu:prevent">c</u><update on "p" at "attr.hvml-events" with "my:own:prevent" />
		</observe>`, good)
	v.Type("input", "\r")
	v.Click("button")
	v.settle()
	for _, c := range []struct{ on, event, key, want string }{
		{"b", "dragover", "", "true"}, {"b", "keydown", ":", "true"}, {"b", "keydown", "a", "false"},
		{"u", "contextmenu", "", "true"}, {"p", "my:own", "", "true"}, {"p", "dragover", "", "false"},
	} {
		v.want(fmt.Sprintf(`%s($(%q), new KeyboardEvent(%q, {bubbles: true, cancelable: true, key: %q}))`,
			isCancelled, c.on, c.event, c.key), c.want)
	}
	v.want(`location.pathname`, "/")
}

func TestPreventLeavesAModifiedClickOnALinkToTheBrowser(t *testing.T) {
	t.Parallel()
	v := open(t, `<nav hvml-events="click:prevent"><a href="away.html"><b id="link">a</b></a><b id="text">b</b></nav>
		<observe on "nav" for "click"><execute with $log on $?.targetId /></observe>`, good)
	const click = `%s($(%q), new MouseEvent("click", {bubbles: true, cancelable: true, %s: true}))`
	for _, key := range []string{"ctrlKey", "metaKey", "shiftKey", "altKey"} {
		v.want(fmt.Sprintf(click, isCancelled, "#link", key), "false")
	}
	v.want(fmt.Sprintf(click, isCancelled, "#text", "ctrlKey"), "true")
	v.want(fmt.Sprintf(click, isCancelled, "#link", "composed"), "true")
	v.waitLog("text|link")
}
