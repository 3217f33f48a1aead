package edom

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// AttrFor returns v as an attribute's value. False, null and undefined leave a
// boolean attribute out, and undefined any other.
func (d *Document) AttrFor(tag, key string, v value.Value) (text string, present bool) {
	switch {
	case d.IsXML() && v.Kind().IsNumeric():
		return value.Stringify(v), true // XML has no boolean attributes, so 0 is only a number.
	case v == value.Undefined, IsBooleanAttribute(key) && turnsOff(v):
		return "", false
	case v == value.True && IsBooleanAttribute(key):
		return "", true
	case d.TrustAll || d.IsXML() || markup.IsVerbatim(tag, key):
		return value.Stringify(v), true
	}
	return markup.Attribute(tag, key, markup.Of(v)), true
}

// turnsOff reports whether v removes a boolean attribute. False and null do, and so does 0, which is how a database
// gives false. The empty string does not, because that is how such an attribute reads when it is on.
func turnsOff(v value.Value) bool {
	isBooleanLike := v.Kind() <= value.KindBigInt // undefined, null, a boolean or a number
	return isBooleanLike && !value.Booleanize(v)
}

// Assign sets or removes an attribute as AttrFor says.
func (d *Document) Assign(n *Node, name string, v value.Value) error {
	if !IsAttributeName(name) || n.IsText() {
		return exc.BadName.New("%.40q cannot be an attribute here", name)
	}
	if text, present := d.AttrFor(n.raw.Data, strings.ToLower(name), v); present {
		d.SetAttr(n, name, text)
	} else {
		d.RemoveAttr(n, name)
	}
	return nil
}

// SetAttr sets an attribute to text that needs no encoding. It is reported even
// if nothing changed, because a visitor may have changed the field.
func (d *Document) SetAttr(n *Node, name, text string) {
	a := NewAttribute(name, text)
	d.editAttrs(n, a.Key, func(i int) {
		if i < 0 {
			n.raw.Attr = append(n.raw.Attr, a)
		} else {
			n.raw.Attr[i].Val = text
			a = n.raw.Attr[i]
		}
	})
	if n.Attached() {
		d.report(Change{Op: SetAttr, Target: n, Name: n.spelling(a), Value: text})
	}
}

// RemoveAttr removes an attribute and reports whether it was there.
func (d *Document) RemoveAttr(n *Node, name string) (found bool) {
	a := NewAttribute(name, "")
	d.editAttrs(n, a.Key, func(i int) {
		found = i >= 0
		if found {
			a = n.raw.Attr[i]
			n.raw.Attr = slices.Delete(n.raw.Attr, i, i+1)
		}
	})
	if n.Attached() {
		d.report(Change{Op: RemoveAttr, Target: n, Name: n.spelling(a)})
	}
	return found
}

// ChangeAttrs gives n the attributes that differ between two lists. Any other stays as it is, even if somebody has
// changed it since n had the first list, as a visitor does by typing into a field.
func (d *Document) ChangeAttrs(n *Node, from, to []Attribute) {
	if slices.Equal(from, to) {
		return
	}
	for _, a := range from {
		if !slices.ContainsFunc(to, func(other Attribute) bool { return other.Key == a.Key }) {
			d.RemoveAttr(n, a.Key)
		}
	}
	for _, a := range to {
		if !slices.Contains(from, a) {
			d.SetAttr(n, cmp.Or(a.Namespace, a.Key), a.Val)
		}
	}
}

// Draft returns an element that is like n, but has these attributes and is in no document. Changes can be tried
// on it, and read back with [Node.Attributes].
func (n *Node) Draft(attrs []Attribute) *Node {
	draft := n.Snapshot()
	draft.raw.Attr = attrs
	return &draft
}

// Attributes returns the attributes as a list, which the caller must not change.
func (n *Node) Attributes() []Attribute { return n.raw.Attr }

// editAttrs calls edit with the index of an attribute, or -1, once n has a slice of its own. It keeps the index of ids
// up to date.
func (d *Document) editAttrs(n *Node, key string, edit func(index int)) {
	if n.flags&sharedAttrs != 0 {
		n.raw.Attr = slices.Clone(n.raw.Attr)
		n.flags &^= sharedAttrs
	}
	if key == "id" && n.Attached() {
		d.ids.remove(n)
		defer d.ids.add(n)
	}
	edit(n.find(key))
}

// Attribute is an attribute of an element that is being made.
type Attribute = html.Attribute

// NewAttribute returns an attribute with its name as written.
func NewAttribute(name, value string) Attribute {
	a := Attribute{Key: strings.ToLower(name), Val: value}
	if a.Key != name {
		a.Namespace = name
	}
	return a
}

// IsAttributeName reports whether a document can hold an attribute of that name.
func IsAttributeName(name string) bool {
	return name != "" && !strings.ContainsFunc(name, func(r rune) bool {
		return r <= ' ' || r == 0x7F || strings.ContainsRune("\"'<>/=`&", r) || r == holeOpen
	})
}

// IsBooleanAttribute reports whether HTML reads only the presence of an attribute.
func IsBooleanAttribute(name string) bool {
	switch name {
	case "allowfullscreen", "async", "autofocus", "autoplay", "checked", "controls", "default", "defer", "disabled",
		"formnovalidate", "hidden", "inert", "loop", "multiple", "muted", "novalidate", "open", "playsinline",
		"readonly", "required", "reversed", "selected":
		return true
	}
	return false
}

// Attr returns an attribute's value, and whether it is there.
func (n *Node) Attr(name string) (string, bool) {
	if i := n.find(strings.ToLower(name)); i >= 0 {
		return n.raw.Attr[i].Val, true
	}
	return "", false
}

func (n *Node) has(attribute string) bool { return n.find(attribute) >= 0 }

// find returns the index of the attribute whose lower-case name is key, or -1.
func (n *Node) find(key string) int {
	for i := range n.raw.Attr {
		if n.raw.Attr[i].Key == key {
			return i
		}
	}
	return -1
}

// Attrs yields the attributes' names and values.
func (n *Node) Attrs() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for _, a := range n.raw.Attr {
			if !yield(n.spelling(a), a.Val) {
				return
			}
		}
	}
}

// spelling returns an attribute's name as it is to be written: in its own case in SVG and XML, else in lower case.
func (n *Node) spelling(a html.Attribute) string {
	if a.Namespace != "" && n.space != HTML {
		return a.Namespace
	}
	return a.Key
}
