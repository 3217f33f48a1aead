package browser

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/event"
)

// commonEventTypes are those that a wildcard or a regular expression can stand for.
const commonEventTypes = `
	click dblclick contextmenu auxclick mousedown mouseup mouseenter mouseleave mouseover mouseout mousemove
	pointerdown pointerup pointermove pointercancel touchstart touchend wheel scroll keydown keyup keypress
	input change submit reset invalid focus blur focusin focusout select toggle close cancel copy cut paste
	dragstart dragover dragend drop play pause ended animationend transitionend`

// EventTypes returns the types of event to listen for on behalf of a pattern. A browser cannot listen
// for a wildcard, so it is told each common type that matches.
func EventTypes(p *event.Pattern) []string {
	if p.IsName() {
		return []string{p.String()}
	}
	return slices.DeleteFunc(strings.Fields(commonEventTypes), func(name string) bool { return !p.Matches(name) })
}

// StopsBubbling reports whether events of that type go no further up than n. An element asks for
// this with the option "stop", as in hvml-events="click:prevent,stop".
func StopsBubbling(n *edom.Node, eventType string) bool {
	entries, _ := n.Attr("hvml-events")
	for entry := range strings.FieldsSeq(entries) {
		options, ok := strings.CutPrefix(entry, eventType+":")
		if ok && slices.Contains(strings.Split(options, ","), "stop") {
			return true
		}
	}
	return false
}
