package interp

import (
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
)

// A slot is where a variable is to be bound: in a frame, the runner or a scope.
type destination struct {
	name      string
	frame     *frame
	inRunner  bool
	scope     *element
	iteration *iteration // that the scope is part of, or nil
}

// slotIn returns the slot of a static variable.
func (f *frame) destinationIn(scope *element, name string) destination {
	return destination{name: name, scope: scope, iteration: f.iterationOwning(scope)}
}

// slotFor reads an element's `as` and `at`. The name is "" if it has no `as`.
func (f *frame) destinationFor() (destination, error) {
	name, err := f.elem.as.text(f)
	if err != nil || f.elem.as == nil {
		return destination{}, err
	}
	if !syntax.IsName(name) {
		return destination{}, f.raise(f.elem.as.place, badName(name))
	}
	at, err := f.elem.at.text(f)
	if err != nil {
		return destination{}, err
	}
	return f.destinationAt(name, at, f.elem.has(temporarily))
}

func (f *frame) destinationAt(name, at string, temporary bool) (destination, error) {
	s, levels := destination{name: name}, 1
	anchor, anchored := strings.CutPrefix(at, "#")
	switch {
	case at == "" && f.elem.inHead && !temporary, at == "_root", at == "_topmost":
		if temporary {
			s.frame = f.topmost()
		}
		return s, nil
	case at == "_runner":
		s.inRunner = true
		return s, nil
	case at == "" || at == "_parent" || at == "_last":

	case at == "_grandparent" || at == "_nexttolast":
		levels = 2
	case anchored:
		levels = f.levelOf(anchor, temporary)
		if levels < 0 && f.silently {
			return f.destinationAt(name, "", temporary)
		} else if levels < 0 {
			return s, exc.EntityNotFound.New("no element round this one has the id %q", anchor)
		}
	default:
		var err error
		levels, err = strconv.Atoi(at)
		if err != nil || levels < 0 {
			return s, exc.BadName.New("at=%.40q is not a number, #id, _parent, _grandparent, _root or _runner", at)
		}
	}
	found := f.reach(&s, levels, temporary)
	switch {
	case found || at == "":
		return s, nil
	case f.silently:
		return f.destinationAt(name, "", temporary)
	}
	return s, exc.EntityNotFound.New("at=%q reaches above the root", at)
}

// reach points s that many levels up, or at the top if there are fewer.
func (f *frame) reach(s *destination, levels int, temporary bool) (found bool) {
	if temporary {
		s.frame = f.above(int64(min(levels, f.depth)))
		return levels <= f.depth
	}
	s.scope = f.elem
	for ; s.scope != nil && levels > 0; levels-- {
		s.scope = s.scope.parent
	}
	if s.scope != nil && s.scope.tag == "hvml" {
		s.scope = nil
	}
	s.iteration = f.iterationOwning(s.scope)
	return levels == 0
}

func (f *frame) levelOf(anchor string, temporary bool) int {
	if temporary {
		if owner := f.anchored(anchor); owner != nil {
			return f.depth - owner.depth
		}
		return -1
	}
	for level, e := 0, f.elem; e != nil; level, e = level+1, e.parent {
		if e.anchor == anchor {
			return level
		}
	}
	return -1
}
