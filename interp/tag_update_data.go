package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// fieldSetBy returns "key" for the commonest `update`: at=".key" with=…, and no more.
func fieldSetBy(e *element) string {
	if !displaces(e) {
		return ""
	}
	key, _ := keyOf(e.at.words[0])
	return key
}

// updateField runs such an `update` on an object.
func (f *frame) updateField(object *value.Object) error {
	v, err := f.elem.with.value(f)
	if err == nil && !isData(v) {
		v, err = f.expanded(v)
	}
	if err == nil {
		err = f.co.Charge(valueSize + len(f.elem.field))
	}
	if err != nil {
		return err
	}
	f.result = object
	return value.Guard(object, func() error { return setMember(object, f.elem.field, v) })
}

func (f *frame) updateContainer(c value.Container, position string, ed *edit) error {
	size := valueSize + len(position)
	if ed.source.Kind().IsContainer() {
		size += ed.source.(value.Container).Len() * valueSize
	}
	if err := f.co.Charge(size); err != nil {
		return err
	}
	return value.Guard(c, func() error {
		key, _ := keyOf(position)
		// A set has no keys, and section 2.5.2.2 has it ignore them.
		if _, isSet := c.(*value.Set); position == "" || isSet && ed.action != "displace" && syntax.IsName(key) {
			return f.updateWhole(c, ed)
		}
		return f.updateMember(c, key, ed)
	})
}

func (f *frame) updateMember(c value.Container, key string, ed *edit) error {
	array, isArray := c.(*value.Array)
	switch {
	case ed.action == "displace" && ed.operator == 0:
		return setMember(c, key, ed.source)
	case ed.action == "remove":
		return removeMember(c, key)
	case isArray && (ed.action == "insertBefore" || ed.action == "insertAfter"):
		i, err := indexIn(max(1, array.Len()), value.String(key))
		if ed.action == "insertAfter" {
			i++
		}
		if err == nil {
			array.Insert(min(i, array.Len()), ed.items()...)
		}
		return err
	}
	old, err := memberOf(c, key)
	if err != nil {
		return err
	}
	if inner, ok := old.(value.Container); ok && ed.operator == 0 {
		return f.updateContainer(inner, "", ed)
	}
	v, err := f.updateScalar(old, ed)
	if err != nil {
		return err
	}
	return setMember(c, key, v)
}

func memberOf(c value.Container, key string) (value.Value, error) {
	if object, ok := c.(*value.Object); ok {
		if v, ok := object.Get(key); ok {
			return v, nil
		}
		return nil, noSuchProperty(c, key)
	}
	i, err := indexIn(c.Len(), value.String(key))
	if err != nil {
		return nil, err
	}
	return c.(value.List).At(i), nil
}

// setMember replaces a member; undefined removes it.
func setMember(c value.Container, key string, v value.Value) error {
	if object, ok := c.(*value.Object); ok {
		if v == value.Undefined {
			object.Delete(key)
		} else {
			object.Set(key, v)
		}
		return nil
	}
	i, err := indexIn(c.Len(), value.String(key))
	if err != nil {
		return err
	}
	switch c := c.(type) {
	case *value.Tuple:
		if v == value.Undefined {
			v = value.Null
		}
		c.SetAt(i, v)
	case *value.Array:
		if v == value.Undefined {
			c.DeleteAt(i)
		} else {
			c.SetAt(i, v)
		}
	case *value.Set:
		if v != value.Undefined {
			return c.SetAt(i, v)
		}
		c.DeleteAt(i)
	}
	return nil
}

func removeMember(c value.Container, key string) error {
	if c.Kind() == value.KindTuple {
		return notAllowed("remove", c)
	}
	if _, err := memberOf(c, key); err != nil {
		return err
	}
	return setMember(c, key, value.Undefined)
}

func (f *frame) updateWhole(c value.Container, ed *edit) error {
	if ed.operator != 0 {
		return exc.ArgumentMissed.New(`"%c=" on %s needs "at"`, ed.operator, article(c))
	}
	switch c := c.(type) {
	case *value.Array:
		return f.updateArray(c, ed)
	case *value.Object:
		return updateObject(c, ed)
	case *value.Set:
		return f.updateSet(c, ed)
	case *value.Tuple:
		if items := ed.items(); ed.action == "displace" && len(items) == c.Len() {
			for i, item := range items {
				c.SetAt(i, item)
			}
			return nil
		}
	}
	return notAllowed(ed.action, c)
}

func (f *frame) updateArray(array *value.Array, ed *edit) error {
	items := ed.items()
	switch ed.action {
	case "displace":
		array.Clear()
		array.Append(items...)
	case "append", "add":
		array.Append(items...)
	case "prepend":
		array.Insert(0, items...)
	case "remove":
		if _, err := f.measured(f.elem.place, ed.source); err != nil {
			return err
		}
		for i := array.Len() - 1; i >= 0; i-- {
			if slices.ContainsFunc(items, func(item value.Value) bool { return value.Equal(item, array.At(i)) }) {
				array.DeleteAt(i)
			}
			if err := f.co.Step(); err != nil {
				return err
			}
		}
	case "insertBefore", "insertAfter":
		return exc.InvalidValue.New(`%s needs an index in "at", on the array itself`, ed.action)
	default:
		return notAllowed(ed.action, array)
	}
	return nil
}

func updateObject(object *value.Object, ed *edit) error {
	switch ed.action {
	case "append", "prepend", "insertBefore", "insertAfter", "add", "remove":
		return notAllowed(ed.action, object)
	}
	source, ok := ed.source.(*value.Object)
	if !ok {
		return exc.WrongDataType.New("%s on an object needs an object, not %s", ed.action, ed.source.Kind())
	}
	if source == object {
		source = value.Clone(source).(*value.Object)
	}
	if ed.action == "displace" || ed.action == "intersect" {
		for _, key := range object.Keys() {
			if _, kept := source.Get(key); !kept {
				object.Delete(key)
			}
		}
	}
	for key, v := range source.All() {
		_, had := object.Get(key)
		switch {
		case ed.action == "intersect", ed.action == "overwrite" && !had:
		case ed.action == "subtract", ed.action == "xor" && had:
			object.Delete(key)
		default:
			object.Set(key, v)
		}
	}
	return nil
}

func (f *frame) updateSet(set *value.Set, ed *edit) error {
	items := ed.items()
	switch ed.action {
	case "add", "merge", "unite":
		return f.addAll(set, items)
	case "overwrite":
		return overwriteMembers(set, items)
	case "append", "prepend", "insertBefore", "insertAfter":
		return exc.NotAllowed.New(`a set has no %s; use to="add"`, ed.action)
	}
	other := value.NewSet(set.Keys(), set.Caseless())
	if err := f.addAll(other, items); err != nil {
		return err
	}
	inOther := func(v value.Value) bool {
		_, found := other.Find(v)
		return found
	}
	switch ed.action {
	case "displace":
		set.Clear()
	case "intersect":
		set.DeleteFunc(func(v value.Value) bool { return !inOther(v) })
		other.Clear()
	case "xor":
		set.DeleteFunc(other.Delete)
	default: // subtract and remove
		if other.Len() == 1 {
			set.Delete(other.At(0))
		} else {
			set.DeleteFunc(inOther)
		}
		other.Clear()
	}
	items = members(other, false)
	other.Clear() // or its members would go on being watched
	return f.addAll(set, items)
}

// overwriteMembers merges objects into the members that have their keys.
func overwriteMembers(set *value.Set, items []value.Value) error {
	if len(set.Keys()) == 0 {
		return exc.NotAllowed.New(`overwrite needs a set that was made with "against"`)
	}
	for _, item := range items {
		member, found := set.Find(item)
		object, isObject := member.(*value.Object)
		if !found || !isObject {
			return exc.NotFound.New("the set has no member with the keys of the object to overwrite")
		}
		if err := updateObject(object, &edit{action: "merge", source: item}); err != nil {
			return err
		}
	}
	return nil
}
