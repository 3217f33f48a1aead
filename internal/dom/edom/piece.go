package edom

import (
	"iter"
	"slices"
	"strings"

	"golang.org/x/net/html/atom"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/interp/value"
)

// A Fragment is markup that has been parsed, but not made into nodes. It is for those who make the nodes themselves:
// a view, which compares it with what it built before, and a component, which shows it in a slot.
type Fragment struct {
	prototypes []*prototype
	holes      []markup.Hole
}

// A Piece is one element or text of a fragment.
type Piece struct {
	prototype *prototype
	holes     []markup.Hole
}

// A Use is an element that markup has made for a component. It is empty, and has only the attributes that
// [IsGlobalAttribute] accepts.
type Use struct {
	Host  *Node
	Piece Piece // as it was written
}

// Markup returns v as markup for the content of parent. It is nil if v is text there.
func (d *Document) Markup(parent *Node, v value.Value) *markup.String {
	s, _ := v.(*markup.String)
	if d.TrustAll {
		s = markup.Trust(value.Stringify(v))
	}
	if parent.holdsCode() {
		return nil
	}
	return s
}

// Parse reads s as the content of parent. How markup parses depends on the element that it is in, so s is parsed
// once for each kind of parent.
func Parse(s *markup.String, parent *Node) (Fragment, error) {
	where := markup.Context{Language: "markup", Variant: uint8(parent.space), Place: parent.raw.Data}
	prototypes, ok := s.Shape.Meaning(where).([]*prototype)
	if !ok {
		marked := s.Join(func(i int, _ markup.Hole) string { return holeMark(i) })
		var err error
		prototypes, err = parseFragment(marked, where.Place, parent.space)
		if err != nil {
			return Fragment{}, err
		}
		s.Shape.Remember(where, prototypes)
	}
	return Fragment{prototypes, s.Holes}, nil
}

// FragmentOf returns a fragment that stands for copies of nodes.
func FragmentOf(nodes []*Node) Fragment {
	var f Fragment
	for _, n := range nodes {
		f.prototypes = append(f.prototypes, prototypeOf(n))
	}
	return f
}

func prototypeOf(n *Node) *prototype {
	if n.IsText() {
		return textPrototype(n.raw.Data, false)
	}
	p := elementPrototype(n.Tag(), slices.Clone(n.raw.Attr), false)
	for child := n.First(); child != nil; child = child.Next() {
		p.children = append(p.children, prototypeOf(child))
	}
	return p
}

// Pieces yields the fragment's outermost elements and texts.
func (f Fragment) Pieces() iter.Seq[Piece] {
	return func(yield func(Piece) bool) {
		for _, p := range f.prototypes {
			if !yield(Piece{p, f.holes}) {
				return
			}
		}
	}
}

// Slots divides the fragment by the `slot` attributes of its pieces. Those without one are under "". A slot that
// would have only white space is left out.
func (f Fragment) Slots() map[string]Fragment {
	slots := map[string]Fragment{}
	isFilled := map[string]bool{}
	for p := range f.Pieces() {
		name := ""
		for attribute, text := range p.Attributes() {
			if attribute == "slot" {
				name = text.String()
			}
		}
		slots[name] = Fragment{append(slots[name].prototypes, p.prototype), f.holes}
		isFilled[name] = isFilled[name] || !p.IsText() || strings.TrimSpace(p.prototype.text.plain) != ""
	}
	if !isFilled[""] {
		delete(slots, "")
	}
	return slots
}

// Holes returns all the values that were put into the markup which the fragment is part of.
func (f Fragment) Holes() []markup.Hole { return f.holes }

// IsText reports whether p is a text rather than an element.
func (p Piece) IsText() bool { return p.prototype.isText }

// Text returns a text as it is to stand in parent.
func (p Piece) Text(parent *Node) string { return p.prototype.text.content(parent, p.holes) }

// OnlyText returns the content of an element, if that is one text. N is the node that has been made for it.
func (p Piece) OnlyText(n *Node) (string, bool) {
	children := p.prototype.children
	if len(children) != 1 || !children[0].isText {
		return "", false
	}
	return children[0].text.content(n, p.holes), true
}

// Element returns an element's name and attributes. The caller must not change the attributes.
func (p Piece) Element() (Name, []Attribute, error) { return p.prototype.element(p.holes) }

// Content returns an element's children.
func (p Piece) Content() Fragment { return Fragment{p.prototype.children, p.holes} }

// Attributes yields an element's attributes as they were written, with no value encoded.
func (p Piece) Attributes() iter.Seq2[string, *markup.String] {
	return func(yield func(string, *markup.String) bool) {
		for _, a := range p.prototype.constant {
			text := slot(a.Val)
			if text.shape == nil {
				text.shape = &markup.Shape{Parts: []string{a.Val}}
			}
			if !yield(a.Key, text.fill(p.holes)) {
				return
			}
		}
	}
}

// GlobalAttributes returns those of attrs that any element may have, in a new slice.
func GlobalAttributes(attrs []Attribute) []Attribute {
	return slices.DeleteFunc(slices.Clone(attrs), func(a Attribute) bool { return !IsGlobalAttribute(a.Key) })
}

// IsGlobalAttribute reports whether HTML allows an attribute on every element, or the renderer reads it.
func IsGlobalAttribute(name string) bool {
	switch name {
	case "accesskey", "autocapitalize", "autocorrect", "autofocus", "class", "contenteditable", "dir", "draggable",
		"enterkeyhint", "hidden", "id", "inert", "inputmode", "itemid", "itemprop", "itemref", "itemscope",
		"itemtype", "lang", "nonce", "part", "popover", "role", "slot", "spellcheck", "style", "tabindex", "title",
		"translate", "writingsuggestions":
		return true
	}
	if event, ok := strings.CutPrefix(name, "on"); ok { // `onclick` is one, but `online` is not
		isKnown := atom.Lookup([]byte(name)) != 0
		return isKnown || strings.HasPrefix(event, "pointer") || strings.HasPrefix(event, "touch")
	}
	prefix, _, hasPrefix := strings.Cut(name, "-")
	return hasPrefix && (prefix == "data" || prefix == "aria" || prefix == "hvml")
}
