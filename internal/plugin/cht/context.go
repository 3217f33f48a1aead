package cht

import (
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// A host is the coroutine that has called a template.
type host interface {
	value.Host
	lib.Env
	doc.Env
}

// A context is all that the meaning of a tag or an expression depends on. It is
// passed by value: an element changes its own copy, which only its content sees.
// It is used only on the runner of the coroutine that called the template.
type context struct {
	*output
	input  value.Value   // $
	start  value.Value   // $0, the input with which the current pipeline began
	index  value.Value   // $#, the input's position in the list that is being walked
	scope  *value.Object // $@; a new scope is a new object, so this one never changes
	args   []value.Value // the program's arguments, which $1 to $9 read
	caller caller
	// guard is the region of the nearest enclosing `when` that has an `except`, if any.
	guard *region
	// shuffling is set inside a `shuffle`, where `cut` is allowed.
	shuffling bool
}
