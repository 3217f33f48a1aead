package edom

import (
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A prototype is a parsed node, shared by all sessions.
type prototype struct {
	isText   bool
	name     Name
	text     slotted // a text's text; an element's tag if that has holes
	constant []Attribute
	attrs    []prototypeAttr // instead of constant, if any has a hole
	children []*prototype
}

type prototypeAttr struct {
	attr        Attribute
	name, value slotted
	verbatim    bool // the value's holes need no encoding
	isPath      bool // they need none if they are plain words, as most in a link are
}

func newPrototype(tag string, attrs []Attribute) *prototype {
	p := &prototype{name: NewName(tag), text: slot(tag), constant: attrs}
	variable := false
	for _, a := range attrs {
		pa := prototypeAttr{attr: a, name: slot(a.Key), value: slot(a.Val)}
		if pa.value.holes != nil && pa.name.holes == nil && !IsBooleanAttribute(a.Key) {
			pa.verbatim = markup.IsVerbatim(p.name.lower, a.Key)
			pa.isPath = markup.IsPath(p.name.lower, a.Key, pa.value.shape.Parts[0])
		}
		p.attrs, variable = append(p.attrs, pa), variable || pa.name.holes != nil || pa.value.holes != nil
	}
	if !variable {
		p.attrs = nil
	}
	return p
}

// instantiate appends the nodes that s stands for in parent.
func instantiate(s *markup.String, parent *Node, nodes []*Node) ([]*Node, error) {
	where := markup.Context{Language: "markup", Variant: uint8(parent.space), Place: parent.raw.Data}
	prototypes, ok := s.Shape.Meaning(where).([]*prototype)
	if !ok {
		marked := s.Join(func(i int, _ markup.Hole) string { return string(holeOpen) + strconv.Itoa(i) + string(holeClose) })
		var err error
		prototypes, err = parseFragment(marked, where.Place, parent.space)
		if err != nil {
			return nil, err
		}
		s.Shape.Remember(where, prototypes)
	}
	for _, p := range prototypes {
		n, err := p.build(parent, s.Holes)
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, n)
	}
	return nodes, nil
}

func (p *prototype) build(parent *Node, holes []markup.Hole) (*Node, error) {
	if p.isText {
		return newText(p.text.content(parent, holes)), nil
	}
	name, attrs := p.name, p.constant
	if p.text.holes != nil {
		tag := p.text.fill(holes).String()
		if len(tag) != 2 || tag[0] != 'h' || tag[1] < '1' || tag[1] > '6' {
			return nil, exc.BadTargetHTML.New("a value can choose a heading's level, but not the tag %.40q", tag)
		}
		name = NewName(tag)
	}
	if p.attrs != nil {
		var err error
		attrs, err = p.fillAttrs(holes)
		if err != nil {
			return nil, err
		}
	}
	n := newElement(parent, name, attrs)
	if len(p.children) == 1 && p.children[0].isText {
		n.fold(p.children[0].text.content(n, holes))
		return n, nil
	}
	for _, child := range p.children {
		built, err := child.build(n, holes)
		if err != nil {
			return nil, err
		}
		n.raw.AppendChild(&built.raw)
	}
	return n, nil
}

func (p *prototype) fillAttrs(holes []markup.Hole) ([]Attribute, error) {
	attrs := make([]Attribute, 0, len(p.attrs))
	for i := range p.attrs {
		pa := &p.attrs[i]
		a := pa.attr
		if pa.name.holes != nil {
			name := strings.ToLower(strings.TrimSpace(pa.name.fill(holes).String()))
			if name == "" {
				continue
			}
			if !IsBooleanAttribute(name) && (!IsAttributeName(name) || !strings.Contains(pa.name.shape.Parts[0], "-")) {
				return nil, exc.BadTargetHTML.New(`a value can be a boolean attribute such as "checked", or end a name such as "data-…", but not be %.40q`, name)
			}
			a = NewAttribute(name, a.Val)
		}
		if pa.verbatim || pa.isPath && !pa.value.mayChangeURL(holes) {
			a.Val = pa.value.join(holes)
		} else if pa.value.holes != nil {
			s := pa.value.fill(holes)
			if json := s.Holes[0].JSON(); IsBooleanAttribute(a.Key) && s.String() == s.Holes[0].Text && (json == "false" || json == "null" || json == "0") {
				continue
			}
			a.Val = markup.Attribute(p.name.lower, a.Key, s)
		}
		attrs = append(attrs, a)
	}
	return attrs, nil
}

// LooksLikeMarkup reports whether v is text that its author may have meant as markup.
func LooksLikeMarkup(v value.Value) bool {
	s, ok := v.(value.String)
	text := strings.TrimSpace(string(s))
	return ok && strings.HasPrefix(text, "<") && strings.HasSuffix(text, ">")
}
