// Package browser knows how browsers treat elements, events and properties.
//
// The server holds the real document, so it answers such questions as "is this button disabled?"
// itself, and need not believe what a visitor's browser says.
package browser

import (
	"strings"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/interp/value"
)

// IsField reports whether n is a form control whose value a visitor can change.
func IsField(n *edom.Node) bool { return n.Is("input") || n.Is("textarea") || n.Is("select") }

// IsTickable reports whether n is a checkbox or a radio button. A visitor changes whether such a
// field is checked, and not its value.
func IsTickable(n *edom.Node) bool {
	kind, _ := n.Attr("type")
	return n.Is("input") && (strings.EqualFold(kind, "checkbox") || strings.EqualFold(kind, "radio"))
}

// IsFileField reports whether n is a field in which a visitor chooses files.
func IsFileField(n *edom.Node) bool {
	if !n.Is("input") {
		return false
	}
	kind, _ := n.Attr("type")
	return strings.EqualFold(kind, "file")
}

// BelongsTo reports whether a field is one of a form's: it names that form, or names none and is in it.
func BelongsTo(field, form *edom.Node) bool {
	if named, ok := field.Attr("form"); ok {
		id, _ := form.Attr("id")
		return id != "" && id == named
	}
	for field != nil && !field.Is("form") {
		field = field.Parent()
	}
	return field == form
}

// IsDisabled reports whether n is, or is inside, a disabled control.
func IsDisabled(n *edom.Node) bool {
	for ; n != nil; n = n.Parent() {
		_, disabled := n.Attr("disabled")
		if disabled && canBeDisabled(n) {
			return true
		}
	}
	return false
}

func canBeDisabled(n *edom.Node) bool {
	return IsField(n) || n.Is("button") || n.Is("fieldset") || n.Is("option")
}

// ValueIsContent reports whether n's value can come from its children, rather than from an attribute.
func ValueIsContent(n *edom.Node) bool { return n.Is("textarea") || n.Is("select") || n.Is("option") }

// Dataset returns n's data-* attributes under the names that the DOM gives them: data-item-id is itemId.
func Dataset(n *edom.Node) *value.Object {
	dataset := value.NewObject(0)
	for attribute, text := range n.Attrs() {
		if name, ok := strings.CutPrefix(attribute, "data-"); ok {
			dataset.Set(camelCase(name), value.String(text))
		}
	}
	return dataset
}

// camelCase joins words that are separated by hyphens. Like the DOM, it changes the case of ASCII letters
// only, and keeps the hyphen before any other letter.
func camelCase(hyphenated string) string {
	words := strings.Split(hyphenated, "-")
	for i, word := range words {
		if i == 0 || word == "" {
			continue
		}
		if word[0] < utf8.RuneSelf {
			words[i] = strings.ToUpper(word[:1]) + word[1:]
		} else {
			words[i] = "-" + word
		}
	}
	return strings.Join(words, "")
}
