package edit

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// applyToObject treats the target and the source as sets of keys.
func (ed Editor) applyToObject(object *value.Object, e Edit) error {
	switch e.Action {
	case Append, Prepend, InsertBefore, InsertAfter, Add, Remove:
		return ed.notAllowed(e.Action, object)
	}
	source, ok := e.Source.(*value.Object)
	if !ok {
		return exc.WrongDataType.New("%s on an object needs an object, not %s", e.Action, e.Source.Kind())
	}
	if source == object { // The loops below must not change what they walk through.
		source = value.Clone(source).(*value.Object)
	}
	if e.Action == Displace || e.Action == Intersect {
		for _, key := range object.Keys() {
			if _, kept := source.Get(key); !kept {
				object.Delete(key)
			}
		}
	}
	if e.Action == Intersect {
		return nil
	}
	for key, v := range source.All() {
		_, had := object.Get(key)
		if e.Action == Subtract || e.Action == Xor && had {
			object.Delete(key)
		} else if e.Action != Overwrite || had {
			object.Set(key, v)
		}
	}
	return nil
}
