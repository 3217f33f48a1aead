package edom

import (
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A prototype is a parsed node from which a document's nodes are built. It never changes, so all sessions share it.
//
// It is how a value is kept from becoming markup. For "<b>$name</b>", the parser is given "<b>", a mark and "</b>",
// once. Each use then builds nodes from the result, with the value of $name in place of the mark. So no value ever
// passes through the parser.
type prototype struct {
	isText   bool
	name     Name
	text     slotted         // a text's text, or an element's tag, which may have a hole as in <h$level>
	constant []Attribute     // the attributes as they were parsed
	attrs    []prototypeAttr // used instead of constant if any attribute has a hole, and otherwise nil
	children []*prototype
}

// A prototypeAttr is an attribute whose name or value may have holes.
type prototypeAttr struct {
	attr        Attribute
	name, value slotted
	verbatim    bool // the value's holes need no encoding
	isPath      bool // the value is a link's path, whose holes need no encoding if they are plain words
}

func newPrototype(tag string, attrs []Attribute) *prototype {
	p := &prototype{name: NewName(tag), text: slot(tag), constant: attrs}
	hasHoles := false
	for _, a := range attrs {
		pa := prototypeAttr{attr: a, name: slot(a.Key), value: slot(a.Val)}
		if pa.value.holes != nil && pa.name.holes == nil && !IsBooleanAttribute(a.Key) {
			pa.verbatim = markup.IsVerbatim(p.name.lower, a.Key)
			pa.isPath = markup.IsPath(p.name.lower, a.Key, pa.value.shape.Parts[0])
		}
		p.attrs = append(p.attrs, pa)
		hasHoles = hasHoles || pa.name.holes != nil || pa.value.holes != nil
	}
	if !hasHoles {
		p.attrs = nil
	}
	return p
}

// instantiate builds the nodes that a fragment stands for in parent, and appends them to nodes without linking them.
func (d *Document) instantiate(fragment Fragment, parent *Node, nodes []*Node) ([]*Node, error) {
	for _, p := range fragment.prototypes {
		n, err := d.build(p, parent, fragment.holes)
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, n)
	}
	return nodes, nil
}

func (d *Document) build(p *prototype, parent *Node, holes []markup.Hole) (*Node, error) {
	if p.isText {
		return newText(p.text.content(parent, holes)), nil
	}
	name, attrs, err := p.element(holes)
	if err != nil {
		return nil, err
	}
	if name.IsCustom() && d.IsComponent != nil && d.IsComponent(name.lower) {
		host := newElement(parent, name, GlobalAttributes(attrs))
		d.Uses = append(d.Uses, Use{host, Piece{p, holes}})
		return host, nil
	}
	n := newElement(parent, name, attrs)
	if len(p.children) == 1 && p.children[0].isText {
		n.fold(p.children[0].text.content(n, holes))
		return n, nil
	}
	for _, child := range p.children {
		built, err := d.build(child, n, holes)
		if err != nil {
			return nil, err
		}
		n.raw.AppendChild(&built.raw)
	}
	return n, nil
}

// element returns the name and attributes of an element, with their holes filled.
func (p *prototype) element(holes []markup.Hole) (name Name, attrs []Attribute, err error) {
	name = p.name
	if p.text.holes != nil {
		tag := p.text.fill(holes).String()
		if !isHeading(tag) {
			return name, nil, exc.BadTargetHTML.New("a value can choose a heading's level, but not the tag %.40q", tag)
		}
		name = NewName(tag)
	}
	if p.attrs == nil {
		return name, p.constant, nil
	}
	attrs, err = p.fillAttrs(holes)
	return name, attrs, err
}

func (p *prototype) fillAttrs(holes []markup.Hole) ([]Attribute, error) {
	attrs := make([]Attribute, 0, len(p.attrs))
	for i := range p.attrs {
		pa := &p.attrs[i]
		a := pa.attr
		if pa.name.holes != nil {
			name, err := pa.fillName(holes)
			if err != nil {
				return nil, err
			}
			if name == "" {
				continue
			}
			a = NewAttribute(name, a.Val)
		}
		if pa.verbatim || pa.isPath && !pa.value.mayChangeURL(holes) {
			a.Val = pa.value.join(holes)
		} else if pa.value.holes != nil {
			s := pa.value.fill(holes)
			if IsBooleanAttribute(a.Key) && isFalseValue(s) {
				continue
			}
			a.Val = markup.Attribute(p.name.lower, a.Key, s)
		}
		attrs = append(attrs, a)
	}
	return attrs, nil
}

// fillName returns the name of an attribute that a value chooses, or "" to leave the attribute out. A value must not
// be able to choose a name such as "onclick".
func (pa *prototypeAttr) fillName(holes []markup.Hole) (string, error) {
	name := strings.ToLower(strings.TrimSpace(pa.name.fill(holes).String()))
	hasAuthoredPrefix := strings.Contains(pa.name.shape.Parts[0], "-")
	if name == "" || IsBooleanAttribute(name) || IsAttributeName(name) && hasAuthoredPrefix {
		return name, nil
	}
	return "", exc.BadTargetHTML.New(
		`a value can be a boolean attribute such as "checked", or end a name such as "data-…", but not be %.40q`, name)
}

// isFalseValue reports whether s is nothing but one value that turns a boolean attribute off.
func isFalseValue(s *markup.String) bool {
	json := s.Holes[0].JSON()
	return s.String() == s.Holes[0].Text && (json == "false" || json == "null" || json == "0")
}

// LooksLikeMarkup reports whether v is text that its author may have meant as markup.
func LooksLikeMarkup(v value.Value) bool {
	s, ok := v.(value.String)
	text := strings.TrimSpace(string(s))
	return ok && strings.HasPrefix(text, "<") && strings.HasSuffix(text, ">")
}
