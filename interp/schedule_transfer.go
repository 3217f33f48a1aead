package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// transferable returns a copy of v for another runner. Containers have no locks, so two runners must
// never share one.
func transferable(v value.Value) (value.Value, error) {
	const maxBytes = 256 << 20
	size, err := value.Size(v, maxBytes)
	if err != nil {
		return nil, err
	}
	if size > maxBytes {
		return nil, exc.TooLarge.New("the data is too large to pass to another runner")
	}

	pending := []value.Value{v}
	for len(pending) > 0 {
		next := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if c, ok := next.(value.Container); ok {
			pending = slices.AppendSeq(pending, c.Values())
		} else if belongsToRunner(next) {
			return nil, exc.WrongDataType.New("a native entity cannot be passed to another runner")
		}
	}
	return value.Copy(v), nil
}

// belongsToRunner reports whether v is an entity that holds state of its runner's, and cannot be copied.
func belongsToRunner(v value.Value) bool {
	switch v.(type) {
	case *coroutineRef, *lib.Table: // they have property names too, but any runner may use them
		return false
	case *doc.Loaded, *observer, lib.Function, interface{ PropertyNames() []string }:
		return true
	}
	return false
}
