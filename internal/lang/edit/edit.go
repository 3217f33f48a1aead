// Package edit changes arrays, tuples, objects and sets, as `update`, `erase` and assignments do.
// It knows the actions of `update` and how a position such as ".name" or "[2]" is written.
// Changes to a document are not here, because they need the frame of the element that makes them.
package edit

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// An Action is the `to` of an `update`.
type Action string

// The actions of section 2.5.2.
const (
	Displace     Action = "displace"
	Append       Action = "append"
	Prepend      Action = "prepend"
	InsertBefore Action = "insertBefore"
	InsertAfter  Action = "insertAfter"
	Add          Action = "add"
	Remove       Action = "remove"
	Merge        Action = "merge"
	Unite        Action = "unite"
	Overwrite    Action = "overwrite"
	Intersect    Action = "intersect"
	Subtract     Action = "subtract"
	Xor          Action = "xor"
)

// ParseAction checks the name of an action. The empty name stands for [Displace].
func ParseAction(name string) (Action, error) {
	if name == "" {
		return Displace, nil
	}
	actions := [...]Action{
		Displace, Append, Prepend, InsertBefore, InsertAfter, Add, Remove,
		Merge, Unite, Overwrite, Intersect, Subtract, Xor,
	}
	if slices.Contains(actions[:], Action(name)) {
		return Action(name), nil
	}
	var names []string
	for _, action := range actions {
		names = append(names, string(action))
	}
	return "", exc.InvalidValue.New("%.40q is not an action of <update>%s", name, suggest.Hint(name, names))
}

// An Edit is what `update` does at one position.
type Edit struct {
	// Position is one word of `at`, or "" for the target as a whole.
	Position string
	Action   Action
	// Operator is the '+' of `with += 1`, or 0 if there is none. It goes only with Displace.
	Operator byte
	// Source is the value of `with`.
	Source value.Value
	// Wholly makes a list in Source count as one item, rather than as its members.
	Wholly bool
}

func (e Edit) items() []value.Value {
	if e.Wholly {
		return []value.Value{e.Source}
	}
	return Members(e.Source)
}

func (e Edit) removes() bool {
	return e.Action == Remove || e.Action == Displace && e.Source == value.Undefined
}

func (e Edit) inserts() bool { return e.Action == InsertBefore || e.Action == InsertAfter }

// MemberSize is roughly the bytes that a container takes for each member.
const MemberSize = 32

// Cost returns the bytes to charge for putting source at a position of a container.
func Cost(position string, source value.Value) int {
	size := MemberSize + len(position)
	if source.Kind().IsContainer() {
		size += source.(value.Container).Len() * MemberSize
	}
	return size
}

// An Editor makes edits on behalf of a running program.
type Editor struct {
	Meter meter.Meter
	// Describe names a value in a message, as in "this array".
	Describe func(value.Value) string
}

// Apply makes edits to c. Each position names the member that was there before any of them.
func (ed Editor) Apply(c value.Container, edits []Edit) error {
	edits, err := inSafeOrder(c, edits)
	if err != nil {
		return err
	}
	for _, e := range edits {
		if err := ed.apply(c, e); err != nil {
			return err
		}
	}
	return nil
}

func (ed Editor) apply(c value.Container, e Edit) error {
	if err := ed.Meter.Charge(Cost(e.Position, e.Source)); err != nil {
		return err
	}
	key, _ := Key(e.Position)
	// A set has no keys, and section 2.5.2.2 says to ignore one that is given.
	ignoresKey := c.Kind() == value.KindSet && e.Action != Displace && syntax.IsName(key)
	return value.Guard(c, func() error {
		if e.Position == "" || ignoresKey {
			return ed.applyToWhole(c, e)
		}
		return ed.applyToMember(c, key, e)
	})
}

func (ed Editor) applyToMember(c value.Container, key string, e Edit) error {
	array, isArray := c.(*value.Array)
	switch {
	case e.Action == Displace && e.Operator == 0:
		return SetMember(c, key, e.Source)
	case e.Action == Remove:
		return ed.removeMember(c, key)
	case isArray && e.inserts():
		return insertBeside(array, key, e)
	}
	old, err := member(c, key)
	if err != nil {
		return err
	}
	// Any other action changes the member itself: to="append" at=".tags" appends to the tags.
	if inner, ok := old.(value.Container); ok && e.Operator == 0 {
		e.Position = ""
		return ed.apply(inner, e)
	}
	v, err := ed.Scalar(old, e)
	if err != nil {
		return err
	}
	return SetMember(c, key, v)
}

func (ed Editor) removeMember(c value.Container, key string) error {
	if c.Kind() == value.KindTuple {
		return ed.notAllowed(Remove, c)
	}
	if _, err := member(c, key); err != nil {
		return err
	}
	return SetMember(c, key, value.Undefined)
}

// Scalar returns what takes the place of old, which is not changed.
func (ed Editor) Scalar(old value.Value, e Edit) (value.Value, error) {
	isText := old.Kind() == value.KindString || old.Kind() == value.KindBytes
	switch {
	case e.Operator != 0:
		return operator.Update(ed.Meter, e.Operator, old, e.Source, false)
	case e.Action == Displace:
		return e.Source, nil
	case e.Action == Append && isText:
		return operator.Binary(ed.Meter, "+", old, e.Source)
	case e.Action == Prepend && isText:
		return operator.Binary(ed.Meter, "+", e.Source, old)
	}
	return nil, ed.notAllowed(e.Action, old)
}

func (ed Editor) applyToWhole(c value.Container, e Edit) error {
	if e.Operator != 0 {
		return exc.ArgumentMissed.New(`"%c=" on %s needs "at"`, e.Operator, ed.Describe(c))
	}
	switch c := c.(type) {
	case *value.Array:
		return ed.applyToArray(c, e)
	case *value.Tuple:
		return ed.applyToTuple(c, e)
	case *value.Object:
		return ed.applyToObject(c, e)
	case *value.Set:
		return ed.applyToSet(c, e)
	}
	return ed.notAllowed(e.Action, c)
}

func (ed Editor) notAllowed(action Action, target value.Value) error {
	return exc.NotAllowed.New("the action %s does not apply to %s", action, ed.Describe(target))
}

// measure checks that v can be compared, which a cyclic container cannot, and charges for that.
func (ed Editor) measure(v value.Value) error {
	if !v.Kind().IsContainer() {
		return nil
	}
	return meter.Measure(ed.Meter, v)
}
