package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// outcome returns `$?`, which for a browser's event is built when it is first read.
func (f *frame) readResult() value.Value {
	if e, ok := f.result.(*browserEvent); ok {
		return e.object()
	}
	return f.result
}

// context returns a context variable, or nil if it has no value here.
func (f *frame) context(symbol byte) value.Value {
	switch symbol {
	case '?':
		return f.readResult()
	case '@':
		return doc.Collect(f.co.document(), slices.Clone(f.pos))
	case '!':
		f.co.tempNames = ^uint64(0) // the program can now add any name
		return f.ownTemps()
	case '^':
		for f.content == nil && f.parent != nil && f.elem.is(transparent) {
			f = f.parent
		}
		return f.content
	case ':', '=':
		if pair, ok := f.readResult().(*value.Object); ok {
			key, hasKey := pair.Get("k")
			if v, hasValue := pair.Get("v"); hasKey && hasValue {
				if symbol == ':' {
					return key
				}
				return v
			}
		}
		return nil
	}
	for f.input == nil && f.parent != nil {
		f = f.parent
	}
	if symbol == '%' && f.input != nil {
		return value.ULongInt(f.index)
	}
	return f.input
}
