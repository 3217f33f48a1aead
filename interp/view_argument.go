package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// This file tells whether a view is giving a verb or a component the same value as last time.

// An argument is the value of an attribute, or with none that of the content. A container is compared in one of
// three ways: by all that it holds if text is set, by what was put into it if ingredients is, or else by its identity.
type argument struct {
	of    *attribute
	value value.Value

	text string
	// ingredients has, for each member of data that is written out, its key and the values of its expressions.
	ingredients [][]value.Value
}

// A writtenData is the form of an array or object that is written in the source, such as { row: $?, open: false }.
// That makes a new container each time, which may since have been changed, so only what went into it can be compared.
// It is nil for any other expression.
type writtenData struct {
	members map[string]*writtenData // those that are written out too, by key or index
}

func writtenDataOf(e syntax.Expr) *writtenData {
	members := map[string]*writtenData{}
	switch e := unwrapped(e).(type) {
	case *syntax.List:
		for i, item := range e.Items {
			members[value.Stringify(value.LongInt(i))] = writtenDataOf(item)
		}
	case *syntax.Object:
		for i, key := range e.Keys {
			name, _ := syntax.Constant(key)
			members[name] = writtenDataOf(e.Values[i])
		}
	case *syntax.Literal:
		if !e.Value.Kind().IsContainer() {
			return nil
		}
		return &writtenData{} // It has no expressions, so it is always the same.
	default:
		return nil
	}
	return &writtenData{members}
}

// makesData reports whether e calls a method that gives either new data, or data from its arguments.
func (c *compiler) makesData(e syntax.Expr) bool {
	call, isCall := unwrapped(e).(*syntax.Call)
	if !isCall {
		return false
	}
	variable, _ := c.methodOf(call)
	return variable == "DATA" || variable == "STR"
}

// argumentFromMethod returns the result of such a method as an argument. The containers in it that the view has read
// are the program's, and so must be the very same. The others are new, so only what they hold can be compared.
func (f *frame) argumentFromMethod(of *attribute, v value.Value) (argument, error) {
	var shared []value.Value
	for pending := []value.Value{v}; len(pending) > 0; pending = pending[1:] {
		c, isContainer := pending[0].(value.Container)
		if isContainer && f.co.tracking.seen[c] {
			shared = append(shared, c)
		} else if isContainer {
			pending = slices.AppendSeq(pending, c.Values())
		}
	}
	a, err := f.argumentByContent(of, v) // This reads all of v, so it must come last.
	a.ingredients = [][]value.Value{shared}
	return a, err
}

// argument returns v, which has just been made from w, as an argument. W may be nil.
func (w *writtenData) argument(of *attribute, v value.Value) argument {
	a := argument{of: of, value: v}
	if w == nil {
		return a
	}
	a.ingredients = [][]value.Value{}
	add := func(key string, member value.Value) {
		inner := w.members[key].argument(nil, member)
		found := []value.Value{value.String(key)}
		if inner.ingredients == nil {
			found = append(found, member)
		}
		a.ingredients = append(a.ingredients, slices.Concat(append([][]value.Value{found}, inner.ingredients...)...))
	}
	switch v := v.(type) {
	case *value.Object:
		for key, member := range v.All() {
			if w.members != nil {
				add(key, member)
			}
		}
	case value.List:
		for i := 0; i < v.Len() && w.members != nil; i++ {
			add(value.Stringify(value.LongInt(i)), v.At(i))
		}
	}
	return a
}

// argumentByContent returns v as an argument that has changed if anything in it has.
func (f *frame) argumentByContent(of *attribute, v value.Value) (argument, error) {
	a := argument{of: of, value: v}
	if !v.Kind().IsContainer() {
		return a, nil
	}
	if _, err := f.measured(f.elem.place, v); err != nil {
		return a, err
	}
	a.text = typedText(v)
	return a, nil
}

func typedText(v value.Value) string { return string(ejson.Format{Typed: true}.Append(nil, v)) }

func (a argument) equals(other argument) bool {
	if a.text == "" && a.ingredients == nil {
		return isUnchanged(a.value, other.value)
	}
	return a.text == other.text &&
		(a.ingredients == nil) == (other.ingredients == nil) &&
		slices.EqualFunc(a.ingredients, other.ingredients, areUnchanged)
}

// changedKeys lists the members in which two written objects differ. Ok is false if they are not objects with the
// same keys.
func (a argument) changedKeys(old argument) (keys []string, ok bool) {
	if a.value.Kind() != value.KindObject || a.ingredients == nil || len(a.ingredients) != len(old.ingredients) {
		return nil, false
	}
	for i, member := range a.ingredients {
		key := member[0]
		if key != old.ingredients[i][0] {
			return nil, false
		}
		if !areUnchanged(member, old.ingredients[i]) {
			keys = append(keys, value.Stringify(key))
		}
	}
	return keys, true
}

func areUnchanged(a, b []value.Value) bool { return slices.EqualFunc(a, b, isUnchanged) }

// isUnchanged reports whether two values are the same scalar, text or elements, or the very same container.
// Each run of a view makes its groups, templates and bound expressions anew, so those are compared by their source.
func isUnchanged(a, b value.Value) bool {
	switch a := a.(type) {
	case *markup.String:
		b, ok := b.(*markup.String)
		return ok && a.Trusted == b.Trusted && a.String() == b.String() && slices.Equal(a.Shape.Parts, b.Shape.Parts)
	case *markup.Joined:
		b, ok := b.(*markup.Joined)
		return ok && a.String() == b.String()
	case *group:
		b, ok := b.(*group)
		return ok && a.elem == b.elem && a.owner == b.owner
	case *template:
		b, ok := b.(*template)
		return ok && (a == b || a.content != nil && a.content == b.content && a.plain == b.plain)
	case *bound:
		b, ok := b.(*bound)
		return ok && a.elem == b.elem
	case *doc.Collection:
		b, ok := b.(*doc.Collection)
		return ok && slices.Equal(a.Items, b.Items)
	}
	return isSame(a, b)
}
