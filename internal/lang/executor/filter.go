package executor

import (
	"iter"

	"github.com/hvml-live/hvml/interp/value"
)

// A form is what FOR asks for: "VALUE", "KEY" or "KV".
type form string

func (p *parser) form() form {
	if p.has("FOR") {
		return form(p.expect("VALUE", "KEY", "KV"))
	}
	return "VALUE"
}

// keep returns the wanted entries in the form f.
func (f form) keep(
	s *scope, entries iter.Seq2[value.Value, value.Value], wanted func(key, v value.Value) (bool, error),
) (items []value.Value, err error) {
	for key, item := range entries {
		if err := s.env.Step(); err != nil {
			return nil, err
		}
		ok, err := wanted(key, item)
		if err != nil {
			return nil, err
		}
		if !ok {
			continue
		}
		size := slotSize
		switch f {
		case "KEY":
			item = key
			size = itemSize(key)
		case "KV":
			pair := value.NewObject(2)
			pair.Set("k", key)
			pair.Set("v", item)
			item = pair
			size = itemSize(pair)
		}
		items, err = grow(s, items, item, size)
		if err != nil {
			return nil, err
		}
	}
	return items, nil
}

func (p *parser) keyRule() func(*scope, value.Value) ([]value.Value, error) {
	condition := p.conditionOr("ALL")
	form := p.form()
	return func(s *scope, on value.Value) ([]value.Value, error) {
		object, ok := asObject(on)
		if !ok {
			return nil, s.wrongType(on, "an object or an element")
		}
		hasWantedKey := func(key, _ value.Value) (bool, error) { return s.test(condition, key) }
		return form.keep(s, objectEntries(object), hasWantedKey)
	}
}

func (p *parser) filterRule() func(*scope, value.Value) ([]value.Value, error) {
	condition := p.conditionOr("ALL")
	form := p.form()
	return func(s *scope, on value.Value) ([]value.Value, error) {
		wanted := func(_, item value.Value) (bool, error) { return s.test(condition, item) }
		switch on := on.(type) {
		case *value.Object:
			return form.keep(s, objectEntries(on), wanted)
		case *value.Set:
			if len(on.Keys()) > 0 {
				hasWantedKey := func(key, _ value.Value) (bool, error) { return s.testKeys(condition, key, on) }
				return form.keep(s, keyedEntries(on), hasWantedKey)
			}
		}
		members, err := s.members(on)
		if err != nil {
			return nil, err
		}
		return form.keep(s, numberedEntries(members), wanted)
	}
}

// testKeys reports whether any of a set member's unique keys meets a condition.
func (s *scope) testKeys(condition expr, key value.Value, set *value.Set) (bool, error) {
	if len(set.Keys()) == 1 {
		return s.test(condition, key)
	}
	for part := range key.(*value.Array).Values() {
		if ok, err := s.test(condition, part); ok || err != nil {
			return ok, err
		}
	}
	return false, nil
}

func objectEntries(object *value.Object) iter.Seq2[value.Value, value.Value] {
	return func(yield func(key, v value.Value) bool) {
		for key, item := range object.All() {
			if !yield(value.String(key), item) {
				return
			}
		}
	}
}

func numberedEntries(members []value.Value) iter.Seq2[value.Value, value.Value] {
	return func(yield func(key, v value.Value) bool) {
		for i, member := range members {
			if !yield(value.Number(i), member) {
				return
			}
		}
	}
}

// keyedEntries yields each member under the value of the set's unique key, or
// an array of them if there are several.
func keyedEntries(set *value.Set) iter.Seq2[value.Value, value.Value] {
	return func(yield func(key, v value.Value) bool) {
		for member := range set.Values() {
			parts := make([]value.Value, len(set.Keys()))
			for i, name := range set.Keys() {
				parts[i] = member
				if member.Kind() == value.KindObject {
					parts[i] = field(member, name)
				}
			}
			key := parts[0]
			if len(parts) > 1 {
				key = value.NewArray(parts...)
			}
			if !yield(key, member) {
				return
			}
		}
	}
}
