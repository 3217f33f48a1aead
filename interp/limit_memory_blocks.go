package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/markup"
)

// This file measures what views and components hold.

// About the bytes of each, apart from the values that it holds.
const (
	blockSize = 256
	partSize  = 160
	watchSize = 96
)

// addBlock adds the variables of a block, which may be nil, and of those round it.
func (s *sizer) addBlock(b *block) {
	for ; b != nil && !s.blocks[b]; b = b.outer {
		s.blocks[b] = true
		s.size += blockSize
		for _, named := range b.variables {
			for _, variable := range named.bindings {
				s.add(variable.value)
			}
		}
		if b.row != nil {
			s.add(b.row.item, b.row.input)
		}
	}
}

// addView adds a view, but not those inside it, which have tracked expressions of their own.
func (s *sizer) addView(v *view) {
	s.addBlock(&v.block)
	s.addParts(v.part.parts)
	s.addParts(v.sides)
}

func (s *sizer) addInputs(t *tracked) {
	s.size += len(t.unwatch) * watchSize
	for _, c := range t.containers {
		s.add(c)
	}
}

func (s *sizer) addParts(parts []*part) {
	for _, p := range parts {
		s.size += partSize + len(p.key.name)
		if p.view != nil {
			continue
		}
		s.size += p.sizeBesideDocument()
		s.addBlock(p.row)
		s.addParts(p.parts)
		if p.effect != nil {
			s.add(p.effect.result)
			s.size += p.effect.outside.size()
			for _, a := range p.effect.arguments {
				s.addArgument(a)
			}
		}
	}
}

// sizeBesideDocument is the bytes of p's text and attributes. They are usually the document's, and so counted
// already, but not if the node has been changed or erased by hand.
func (p *part) sizeBesideDocument() (bytes int) {
	if p.node == nil {
		return 0
	}
	isGone := !p.node.Attached()
	if p.text != "" && (isGone || p.text != p.node.Text()) {
		bytes += len(p.text)
	}
	if isGone || !slices.Equal(p.attrs, p.node.Attributes()) {
		for _, a := range p.attrs {
			bytes += len(a.Val)
		}
	}
	return bytes
}

func (s *sizer) addArgument(a argument) {
	s.add(a.value)
	s.size += len(a.text)
	for _, ingredients := range a.ingredients {
		s.add(ingredients...)
	}
}

func (s *sizer) addUse(u *use) {
	s.size += recordSize
	s.addBlock(&u.block)
	s.addStack(u.caller)
	for _, a := range u.attributes {
		s.addArgument(a)
	}
	if u.timers != nil {
		s.add(u.timers.set)
	}
	for _, fragment := range u.fragments {
		for _, h := range fragment.Holes() {
			s.size += len(h.Text)
		}
		s.addKept(fragment.Holes())
		break // all of them have the same holes
	}
}

// addKept adds the values that a string keeps for the attributes of components.
func (s *sizer) addKept(holes []markup.Hole) {
	for _, h := range holes {
		if kept := h.Kept(s.runner); kept != nil {
			s.add(kept)
		}
	}
}
