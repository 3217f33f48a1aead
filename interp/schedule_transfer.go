package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// transferable copies v for another runner. Entities stay with their own.
func transferable(v value.Value) (value.Value, error) {
	const most = 256 << 20
	if size, err := value.Size(v, most); err != nil {
		return nil, err
	} else if size > most {
		return nil, exc.TooLarge.New("the data is too large to pass to another runner")
	}
	for pending := []value.Value{v}; len(pending) > 0; {
		next := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		switch next := next.(type) {
		case value.Container:
			for item := range next.Values() {
				pending = append(pending, item)
			}
		case *coroutineRef, *lib.Table:
		case *doc.Loaded, *observer, lib.Function, interface{ PropertyNames() []string }:
			return nil, exc.WrongDataType.New("a native entity cannot be passed to another runner")
		}
	}
	return value.Copy(v), nil
}
