package edit

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/interp/value"
)

func (ed Editor) applyToSet(set *value.Set, e Edit) error {
	items := e.items()
	switch e.Action {
	case Add, Merge, Unite:
		return ed.AddAll(set, items)
	case Overwrite:
		return ed.overwriteMembers(set, items)
	case Append, Prepend, InsertBefore, InsertAfter:
		return exc.NotAllowed.New(`a set has no %s; use to="add"`, e.Action)
	}

	// The other actions compare two sets, so the items become one that tells members apart in the same way.
	other := value.NewSet(set.Keys(), set.Caseless())
	if err := ed.AddAll(other, items); err != nil {
		return err
	}
	isInOther := func(v value.Value) bool {
		_, found := other.Find(v)
		return found
	}
	var added []value.Value
	switch e.Action {
	case Displace:
		set.Clear()
		added = Members(other)
	case Intersect:
		set.DeleteFunc(func(v value.Value) bool { return !isInOther(v) })
	case Xor:
		set.DeleteFunc(other.Delete) // What both have leaves both.
		added = Members(other)
	case Subtract, Remove:
		if other.Len() == 1 {
			set.Delete(other.At(0)) // One look-up, rather than one for each member.
		} else {
			set.DeleteFunc(isInOther)
		}
	}
	other.Clear() // A set watches its members until they leave it.
	return ed.AddAll(set, added)
}

// overwriteMembers merges objects into the members that have their keys, and passes over the others.
func (ed Editor) overwriteMembers(set *value.Set, items []value.Value) error {
	if len(set.Keys()) == 0 {
		return exc.NotAllowed.New(`overwrite needs a set that was made with "against"`)
	}
	for _, item := range items {
		member, found := set.Find(item)
		object, isObject := member.(*value.Object)
		if !found || !isObject {
			if advisor := operator.AdvisorOf(ed.Meter); advisor != nil {
				advisor.Advise(`no member has these keys, so nothing is overwritten; to="unite" would add one`)
			}
			continue
		}
		if err := ed.applyToObject(object, Edit{Action: Merge, Source: item}); err != nil {
			return err
		}
		if listener, ok := ed.Meter.(overwriteListener); ok {
			listener.MemberOverwritten(set, object)
		}
	}
	return nil
}

// An overwriteListener is told when a member of a set is changed in place, of which the set's watchers hear nothing.
type overwriteListener interface {
	MemberOverwritten(set *value.Set, member *value.Object)
}

// AddAll adds items to a set. If one of them cannot be a member, it adds none.
func (ed Editor) AddAll(set *value.Set, items []value.Value) error {
	for _, item := range items {
		if len(set.Keys()) > 0 && item.Kind() != value.KindObject {
			return exc.InvalidValue.New("the members of a set with keys must be objects, not %s", item.Kind())
		}
		if err := ed.measure(item); err != nil {
			return err
		}
	}
	advisor := operator.AdvisorOf(ed.Meter)
	for _, item := range items {
		if advisor != nil {
			adviseOfMember(advisor, set, item)
		}
		set.Add(item)
	}
	return nil
}

// adviseOfMember warns if item is about to replace a member that equals it only after a cast.
func adviseOfMember(advisor operator.Advisor, set *value.Set, item value.Value) {
	const (
		sameAsWord = "the set takes %s and the word for it to be the same, and keeps only the later"
		missingKey = "two objects have no key %q, so the set takes them to be the same, and keeps only the later"
	)
	member, found := set.Find(item)
	if !found {
		return
	}
	if operator.IsBooleanAndWord(member, item) {
		advisor.Advise(sameAsWord, value.Stringify(item))
	}
	old, oldIsObject := member.(*value.Object)
	object, isObject := item.(*value.Object)
	if !isObject || !oldIsObject {
		return
	}
	for _, key := range set.Keys() {
		oldField, _ := old.Get(key)
		field, has := object.Get(key)
		if !has {
			advisor.Advise(missingKey, key)
		} else if operator.IsBooleanAndWord(oldField, field) {
			advisor.Advise(sameAsWord, value.Stringify(field))
		}
	}
}
