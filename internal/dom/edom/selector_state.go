package edom

import (
	"cmp"
	"strconv"
	"strings"

	"golang.org/x/net/html/atom"
	"golang.org/x/text/unicode/bidi"
)

// This file has the pseudo-classes for an element's state. They follow the HTML standard's "Pseudo-classes", as far
// as the state can be told from the document.

// stateTest returns the test for a pseudo-class without an argument, or nil to leave it to cascadia.
func stateTest(name string) func(*Node) bool {
	switch name {
	case "empty":
		return (*Node).isEmpty
	case "link", "any-link":
		return (*Node).isLink
	case "checked":
		return (*Node).isChecked
	case "default":
		return (*Node).isDefault
	case "disabled":
		return func(n *Node) bool { return n.canBeDisabled() && n.isDisabled() }
	case "enabled":
		return func(n *Node) bool { return n.canBeDisabled() && !n.isDisabled() }
	case "required":
		return (*Node).isRequired
	case "optional":
		return func(n *Node) bool { return n.isFormControl() && !n.isRequired() }
	case "read-write":
		return (*Node).isWritable
	case "read-only":
		return func(n *Node) bool { return n.space == HTML && !n.isWritable() }
	case "placeholder-shown":
		return (*Node).showsPlaceholder
	case "open":
		return func(n *Node) bool { return (n.is(atom.Details) || n.is(atom.Dialog)) && n.has("open") }
	case "hover", "active", "focus", "focus-within", "focus-visible", "target", "visited":
		return func(*Node) bool { return false } // only the browser knows
	}
	return nil
}

// needsBrowser reports whether a pseudo-class depends on a browser's validation of forms, or on other state that the
// document does not hold. These are errors, since a check such as form:invalid that never matched would let all pass.
func needsBrowser(name string) bool {
	switch name {
	case "valid", "invalid", "user-valid", "user-invalid", "in-range", "out-of-range", "indeterminate", "autofill",
		"defined", "modal", "popover-open", "fullscreen", "picture-in-picture",
		"playing", "paused", "seeking", "buffering", "stalled", "muted", "volume-locked":
		return true
	}
	return false
}

// keyword returns the value of an attribute whose case HTML ignores, in lower case. It is "" if there is none.
func (n *Node) keyword(attribute string) string {
	text, _ := n.Attr(attribute)
	return lowerASCII(text)
}

// inputType returns the type of an input element, or "" for any other element.
func (n *Node) inputType() string {
	if !n.is(atom.Input) {
		return ""
	}
	kind := n.keyword("type")
	switch kind {
	case "button", "checkbox", "color", "date", "datetime-local", "email", "file", "hidden", "image", "month",
		"number", "password", "radio", "range", "reset", "search", "submit", "tel", "time", "url", "week":
		return kind
	}
	return "text" // also for a type that browsers do not know
}

func (n *Node) isFormControl() bool {
	return n.is(atom.Input) || n.is(atom.Select) || n.is(atom.Textarea) || n.is(atom.Button)
}

// isTextField reports whether n is a control into which a visitor types freely.
func (n *Node) isTextField() bool {
	switch n.inputType() {
	case "text", "search", "url", "tel", "email", "password", "number":
		return true
	}
	return n.is(atom.Textarea)
}

func (n *Node) isDateField() bool {
	switch n.inputType() {
	case "date", "datetime-local", "month", "time", "week":
		return true
	}
	return false
}

// isRequired ignores the attribute on a control that cannot be left empty, such as a slider or a button.
func (n *Node) isRequired() bool {
	if !n.has("required") {
		return false
	}
	switch n.inputType() {
	case "checkbox", "radio", "file":
		return true
	}
	return n.isTextField() || n.isDateField() || n.is(atom.Select)
}

// isWritable reports whether a visitor can edit the text of n.
func (n *Node) isWritable() bool {
	if n.is(atom.Input) || n.is(atom.Textarea) {
		return (n.isTextField() || n.isDateField()) && !n.has("readonly") && !n.isDisabled()
	}
	for ; n != nil && n.space == HTML; n = n.Parent() {
		if !n.has("contenteditable") {
			continue
		}
		switch n.keyword("contenteditable") {
		case "", "true", "plaintext-only":
			return true
		case "false":
			return false
		}
	}
	return false
}

func (n *Node) showsPlaceholder() bool {
	if !n.isTextField() || !n.has("placeholder") {
		return false
	}
	text, hasValue := n.Attr("value") // which also holds what a visitor has typed into a textarea
	if !hasValue {
		text = n.Text()
	}
	return text == ""
}

func (n *Node) isDefault() bool {
	switch {
	case n.is(atom.Option):
		return n.has("selected")
	case n.isSubmitButton():
		return n.isFirstSubmitButton()
	}
	return n.isChecked()
}

func (n *Node) isSubmitButton() bool {
	if n.is(atom.Button) {
		kind := n.keyword("type")
		isCommand := n.has("command") || n.has("commandfor")
		return kind == "submit" || kind != "button" && kind != "reset" && !isCommand
	}
	kind := n.inputType()
	return kind == "submit" || kind == "image"
}

// isFirstSubmitButton reports whether n is the button that Enter presses in its form. It looks backwards, so that
// the searches from a form's many buttons each end at the one before.
func (n *Node) isFirstSubmitButton() bool {
	form := n.formOwner()
	if form == nil {
		return false
	}
	formID, _ := form.id()
	for earlier := n.preceding(); earlier != nil; earlier = earlier.preceding() {
		if earlier == form && formID == "" {
			break // no button outside the form can name it
		}
		if !earlier.isSubmitButton() {
			continue
		}
		named, namesForm := earlier.Attr("form")
		if namesForm && named == formID && named != "" || !namesForm && earlier.formOwner() == form {
			return false
		}
	}
	return true
}

// formOwner returns the form that a control names in its form attribute, or else the one that it is in, or nil.
func (n *Node) formOwner() *Node {
	named, namesForm := n.Attr("form")
	if !namesForm {
		return n.closest(atom.Form)
	}
	root := n
	for root.Parent() != nil {
		root = root.Parent()
	}
	for element := range root.Elements() {
		if id, _ := element.id(); id != "" && id == named {
			if !element.is(atom.Form) {
				return nil
			}
			return element
		}
	}
	return nil
}

// closest returns n or its nearest ancestor with that tag, or nil.
func (n *Node) closest(tag atom.Atom) *Node {
	for n != nil && n.raw.DataAtom != tag {
		n = n.Parent()
	}
	return n
}

// direction returns "ltr" or "rtl". It goes by the nearest element that sets one.
func (n *Node) direction() string {
	for ; n != nil; n = n.Parent() {
		dir := n.ownDir()
		switch {
		case dir == "ltr", dir == "rtl":
			return dir
		case dir == "auto", n.is(atom.Bdi):
			return cmp.Or(n.contentDirection(), "ltr")
		case n.inputType() == "tel":
			return "ltr"
		}
	}
	return "ltr"
}

// ownDir returns n's dir attribute if that is valid, and otherwise "".
func (n *Node) ownDir() string {
	dir := n.keyword("dir")
	if n.space == HTML && (dir == "ltr" || dir == "rtl" || dir == "auto") {
		return dir
	}
	return ""
}

// contentDirection returns the direction of the first letter in n, or "" if it has none. It passes over the elements
// that have a direction of their own, and those whose text is not prose.
func (n *Node) contentDirection() string {
	if text, hasValue := n.Attr("value"); hasValue && (n.is(atom.Input) || n.is(atom.Textarea)) {
		return textDirection(text)
	}
	if n.IsText() {
		return textDirection(n.Text())
	}
	for child := n.First(); child != nil; child = child.Next() {
		isControl := child.is(atom.Input) || child.is(atom.Textarea)
		if isControl || child.holdsCode() || child.is(atom.Bdi) || child.ownDir() != "" {
			continue
		}
		if dir := child.contentDirection(); dir != "" {
			return dir
		}
	}
	return ""
}

func textDirection(text string) string {
	for _, r := range text {
		properties, _ := bidi.LookupRune(r)
		switch properties.Class() {
		case bidi.L:
			return "ltr"
		case bidi.R, bidi.AL:
			return "rtl"
		}
	}
	return ""
}

// isEmpty counts white space as content.
func (n *Node) isEmpty() bool {
	if only, ok := n.OnlyText(); ok {
		return only == ""
	}
	for child := n.First(); child != nil; child = child.Next() {
		if !child.IsText() || child.Text() != "" {
			return false
		}
	}
	return true
}

func (n *Node) isLink() bool {
	if n.space == SVG {
		return n.raw.DataAtom == atom.A && (n.has("href") || n.has("xlink:href"))
	}
	return (n.raw.DataAtom == atom.A || n.raw.DataAtom == atom.Area) && n.has("href")
}

// isInLanguage goes by the nearest element that names one.
func (n *Node) isInLanguage(language string) bool {
	for ; n != nil; n = n.Parent() {
		own, ok := n.Attr("xml:lang")
		if !ok || n.space == HTML {
			own, ok = n.Attr("lang")
		}
		if ok {
			return strings.HasPrefix(lowerASCII(own)+"-", lowerASCII(language)+"-")
		}
	}
	return false
}

func (n *Node) canBeDisabled() bool {
	switch n.raw.DataAtom {
	case atom.Button, atom.Input, atom.Select, atom.Textarea, atom.Fieldset, atom.Optgroup, atom.Option:
		return true
	}
	return false
}

func (n *Node) isDisabled() bool {
	if n.has("disabled") {
		return true
	}
	if n.raw.DataAtom == atom.Option || n.raw.DataAtom == atom.Optgroup {
		list := n.closest(atom.Select)
		return n.isInDisabledGroup() || list != nil && list.isDisabled()
	}
	for child, parent := n, n.Parent(); parent != nil; child, parent = parent, parent.Parent() {
		if parent.raw.DataAtom == atom.Fieldset && parent.has("disabled") && !child.isFirstLegend() {
			return true
		}
	}
	return false
}

func (n *Node) isInDisabledGroup() bool {
	parent := n.Parent()
	return parent != nil && parent.raw.DataAtom == atom.Optgroup && parent.has("disabled")
}

func (n *Node) isFirstLegend() bool {
	if n.raw.DataAtom != atom.Legend {
		return false
	}
	for earlier := n.Previous(); earlier != nil; earlier = earlier.Previous() {
		if earlier.raw.DataAtom == atom.Legend {
			return false
		}
	}
	return true
}

func (n *Node) isChecked() bool {
	if n.raw.DataAtom == atom.Option {
		return n.has("selected") || n.isChosenByDefault()
	}
	if n.raw.DataAtom != atom.Input || !n.has("checked") {
		return false
	}
	kind, _ := n.Attr("type")
	return strings.EqualFold(kind, "checkbox") || strings.EqualFold(kind, "radio")
}

// isChosenByDefault reports whether n is the first usable option of a drop-down list in which none is selected.
func (n *Node) isChosenByDefault() bool {
	list := n.closest(atom.Select)
	if list == nil || list.has("multiple") {
		return false
	}
	size, _ := list.Attr("size")
	if rows, _ := strconv.Atoi(size); rows > 1 {
		return false
	}
	isFirst := false
	for option := range list.Elements() {
		switch {
		case option.raw.DataAtom != atom.Option:
		case option.has("selected"):
			return false
		case isFirst, option.has("disabled"), option.isInDisabledGroup():
		case option != n:
			return false
		default:
			isFirst = true
		}
	}
	return isFirst
}
