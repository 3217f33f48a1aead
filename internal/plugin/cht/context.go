package cht

import (
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// A host is a coroutine, with what the library's packages use of it.
type host interface {
	value.Host
	lib.Env
	doc.Env
}

// A context is all that the meaning of a tag or an expression depends on.
type context struct {
	*output
	input, start, index value.Value   // $, $0, $#
	scope               *value.Object // $@, which is never changed
	args                []value.Value
	caller              caller
	guard               *region // the nearest `when` that has an `except`
	shuffling           bool
}
