package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// readResult returns `$?`. For an event from the browser, that is built when it is first read.
func (f *frame) readResult() value.Value {
	if e, ok := f.result.(*browserEvent); ok {
		return e.object()
	}
	return f.result
}

// context returns the context variable with that symbol, or nil if it has no value in this frame.
func (f *frame) context(symbol byte) value.Value {
	switch symbol {
	case '?':
		return f.readResult()
	case '@':
		return doc.Collect(f.co.document(), slices.Clone(f.pos))
	case '!':
		f.co.tempNames = allNameBits // through `$!`, the program can add a variable of any name
		return f.ownTemps()
	case '^':
		for f.content == nil && f.parent != nil && f.elem.is(transparent) {
			f = f.parent
		}
		return f.content
	case ':':
		key, _ := f.resultAsPair()
		return key
	case '=':
		_, v := f.resultAsPair()
		return v
	}

	// `$<` and `$%` are those of the innermost loop.
	for f.input == nil && f.parent != nil {
		f = f.parent
	}
	if f.row != nil {
		return f.row.position(symbol)
	}
	if symbol == '%' && f.input != nil {
		return value.ULongInt(f.index)
	}
	return f.input
}

// resultAsPair takes apart a `$?` of the form {k: …, v: …}. For any other, both results are nil.
func (f *frame) resultAsPair() (key, v value.Value) {
	pair, ok := f.readResult().(*value.Object)
	if !ok {
		return nil, nil
	}
	key, hasKey := pair.Get("k")
	v, hasValue := pair.Get("v")
	if !hasKey || !hasValue {
		return nil, nil
	}
	return key, v
}
