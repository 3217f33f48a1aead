package interp

import (
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
)

// A destination is where a variable is to be bound. It is a temporary variable if frame is set, the
// runner's if inRunner is, and otherwise a static variable of the coroutine.
type destination struct {
	name      string // "" if there is nothing to bind
	frame     *frame
	inRunner  bool
	scope     *element   // of a static variable; nil is the whole program
	owner     *block     // that keeps it; nil is the coroutine
	iteration *iteration // of the innermost running loop that the scope is inside, or nil
}

// destinationIn returns the destination of a static variable.
func (f *frame) destinationIn(scope *element, name string) destination {
	owner := f.blockOwning(scope)
	return destination{name: name, scope: scope, owner: owner, iteration: f.iterationOwning(scope, owner)}
}

// destinationFor reads the `as` and `at` of f's element. The name is "" if it has no `as`.
func (f *frame) destinationFor() (destination, error) {
	name, err := f.elem.as.text(f)
	if err != nil || f.elem.as == nil {
		return destination{}, err
	}
	// A name such as "on-close" is harmless in an element whose variable nobody reads; checkElement notes it.
	isTolerated := f.elem.as.isConstant() && name != ""
	if !syntax.IsName(name) && !isTolerated {
		return destination{}, f.raise(f.elem.as.place, badName(name))
	}
	at, err := f.elem.at.text(f)
	if err != nil {
		return destination{}, err
	}
	return f.destinationAt(name, at, f.elem.has(temporarily))
}

// destinationAt reads the value of an `at`. Under `silently`, one that names no element round this one
// counts as left out.
func (f *frame) destinationAt(name, at string, temporary bool) (destination, error) {
	dest := destination{name: name}
	isRoot := at == "_root" || at == "_topmost"
	switch {
	case at == "_runner":
		dest.inRunner = true
		return dest, nil
	case isRoot && temporary:
		dest.frame = f.topmost()
		return dest, nil
	case isRoot:
		return f.destinationIn(nil, name), nil
	case at == "" && f.elem.inHead && !temporary: // the head's variables are the whole program's
		return f.destinationIn(nil, name), nil
	case at == "":
		dest, _ = f.destinationAbove(name, 1, temporary)
		return dest, nil
	}

	levels, err := f.levelsTo(at, temporary)
	if err != nil {
		return dest, err
	}
	found := false
	if levels >= 0 {
		dest, found = f.destinationAbove(name, levels, temporary)
	}
	switch {
	case found:
		return dest, nil
	case f.silently:
		return f.destinationAt(name, "", temporary)
	case levels < 0:
		return dest, exc.EntityNotFound.New("no element round this one has the id %q", strings.TrimPrefix(at, "#"))
	}
	return dest, exc.EntityNotFound.New("at=%q reaches above the root", at)
}

// levelsTo returns how many levels up an `at` points. It is -1 for an "#id" that is not found.
func (f *frame) levelsTo(at string, temporary bool) (int, error) {
	switch at {
	case "_parent", "_last":
		return 1, nil
	case "_grandparent", "_nexttolast":
		return 2, nil
	}
	if anchor, ok := strings.CutPrefix(at, "#"); ok {
		return f.levelsToAnchor(anchor, temporary), nil
	}
	levels, err := strconv.Atoi(at)
	if err != nil || levels < 0 {
		return 0, exc.BadName.New("at=%.40q is not a number, #id, _parent, _grandparent, _root or _runner", at)
	}
	return levels, nil
}

// levelsToAnchor counts frames for a temporary variable, and elements of the source for a static one.
// Inside a group the two differ.
func (f *frame) levelsToAnchor(anchor string, temporary bool) int {
	if temporary {
		if owner := f.anchored(anchor); owner != nil {
			return f.depth - owner.depth
		}
		return -1
	}
	levels := 0
	for e := f.elem; e != nil; e = e.parent {
		if e.anchor == anchor {
			return levels
		}
		levels++
	}
	return -1
}

// destinationAbove returns the destination that many levels up. If there are too few levels, it returns
// the top, and found is false.
func (f *frame) destinationAbove(name string, levels int, temporary bool) (dest destination, found bool) {
	if temporary {
		owner := f.above(int64(min(levels, f.depth)))
		return destination{name: name, frame: owner}, levels <= f.depth
	}
	scope := f.elem
	for ; scope != nil && levels > 0; levels-- {
		// A fragment cannot know how deep its `define` is, so any level above it is the whole program.
		if scope.parent == nil && scope.tag == "" {
			return f.destinationIn(nil, name), true
		}
		scope = scope.parent
	}
	if scope != nil && scope.tag == "hvml" {
		scope = nil // so that the files which the program loads see it too
	}
	return f.destinationIn(scope, name), levels == 0
}
