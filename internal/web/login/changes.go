package login

import (
	"fmt"
	"maps"
	"slices"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// A changeSet is what a page has done to $_SESSION. Saving this, and not the
// page's whole copy, keeps what other pages have done to other keys.
type changeSet struct {
	// loggedOut is set if the page logged out before it changed the keys.
	loggedOut bool
	// keys has, for each key that changed, an array with the new value, or an
	// empty one if the key was removed. It may be nil.
	keys *value.Object
}

func (c changeSet) isEmpty() bool { return !c.loggedOut && (c.keys == nil || c.keys.Len() == 0) }

// changedKeys returns the keys that differ between two states of $_SESSION, and
// those that were written or removed on the way, whatever their values.
func changedKeys(before, after *value.Object, written map[string]bool) *value.Object {
	keys := value.NewObject(0)
	for _, key := range append(before.Keys(), slices.Sorted(maps.Keys(written))...) {
		if _, kept := after.Get(key); !kept {
			keys.Set(key, value.NewArray())
		}
	}
	for key, v := range after.All() {
		old, existed := before.Get(key)
		if written[key] || !existed || encode(old) != encode(v) {
			keys.Set(key, value.NewArray(v))
		}
	}
	return keys
}

// then returns the changes that do what c and later do, one after the other.
func (c changeSet) then(later changeSet) changeSet {
	if later.loggedOut {
		return later
	}
	both := changeSet{loggedOut: c.loggedOut, keys: value.NewObject(0)}
	for _, keys := range []*value.Object{c.keys, later.keys} {
		if keys == nil {
			continue
		}
		for key, change := range keys.All() {
			both.keys.Set(key, change)
		}
	}
	return both
}

// applyTo makes the changes to data.
func (c changeSet) applyTo(data *value.Object) {
	if c.loggedOut {
		data.Clear()
	}
	if c.keys == nil {
		return
	}
	for key, change := range c.keys.All() {
		if list, ok := change.(*value.Array); ok && list.Len() == 1 {
			data.Set(key, list.At(0))
		} else {
			data.Delete(key)
		}
	}
}

// encode returns v as a cookie holds it.
func encode(v value.Value) string { return string(ejson.Format{Typed: true}.Append(nil, v)) }

// decode reverses encode for the whole of $_SESSION.
func decode(text string) (*value.Object, error) {
	parsed, err := syntax.ParseData(text)
	if err != nil {
		return nil, err
	}
	data, ok := parsed.(*value.Object)
	if !ok {
		return nil, fmt.Errorf("it is %s, and not an object", parsed.Kind())
	}
	return data, nil
}
