package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// This file reads the attributes of `update`, and hands the edits on: those of containers to package
// edit, and those of elements to tag_update_document.go.

func runUpdate(f *frame) error {
	target, err := f.required(f.elem.on, "on")
	if err != nil {
		return err
	}
	return f.update(target)
}

// update runs an `update` whose `on` has been evaluated.
func (f *frame) update(target value.Value) error {
	written, positions, err := f.readEdit(target)
	if err != nil {
		return err
	}
	var buffer [1]edit.Edit
	edits := written.At(positions, buffer[:0])
	if !namesElements(target) { // For elements, updateNodes sets the result.
		f.result = target
	}
	if c, ok := target.(value.Container); ok {
		f.co.tracking.readForEdit(c, edits[0])
		return f.updateContainer(c, edits)
	}
	for _, change := range edits {
		if err := f.updateOther(target, change); err != nil {
			return err
		}
	}
	return nil
}

func (f *frame) editor() edit.Editor { return edit.Editor{Meter: f.co, Describe: article} }

// updateContainer changes a container, or with `individually` each of its members.
func (f *frame) updateContainer(target value.Container, edits []edit.Edit) error {
	if !f.elem.has(individually) && !f.isKeyOfChosen(target, edits[0].Position) {
		return f.editor().Apply(target, edits)
	}
	for _, member := range slices.Collect(target.Values()) {
		c, ok := member.(value.Container)
		if !ok {
			return exc.WrongDataType.New("individually needs members that are containers, not %s", member.Kind())
		}
		if err := f.editor().Apply(c, edits); err != nil {
			return err
		}
	}
	return nil
}

// isKeyOfChosen reports whether target is the array that a rule chose, and position is a key rather
// than an index. The key is then meant for the items; see [frame.chosen].
func (f *frame) isKeyOfChosen(target value.Container, position string) bool {
	if f.chosen(target) == nil {
		return false
	}
	key, _ := edit.Key(position)
	return syntax.IsName(key)
}

// updateOther changes an entity, a variable that holds a scalar, or elements.
func (f *frame) updateOther(target value.Value, change edit.Edit) error {
	on := f.elem.on
	if entity, ok := target.(value.Editable); ok {
		return entity.Update(f.co, change.Position, string(change.Action), change.Source)
	}
	if on.assign != nil && change.Position == "" && isScalarTarget(target, change) {
		v, err := f.editor().Scalar(target, change)
		if err != nil {
			return err
		}
		f.result = v
		return on.assign(f, v)
	}
	if !namesElements(target) {
		err := exc.WrongDataType.New(
			"%s cannot be updated; <init> or (name = value) gives a variable a new value", article(target))
		return f.raise(on.place, err)
	}
	var buffer [1]*edom.Node
	d, nodes, err := f.elements(on, target, buffer[:0])
	if err != nil {
		return err
	}
	if len(nodes) == 0 && on.assign != nil && change.Position == "" && !f.silently {
		f.warn(f.elem.place, `a string in "on" is a selector; to set the variable, write <inherit>(name = …)</inherit>`)
	}
	return f.updateNodes(d, nodes, change)
}

// isScalarTarget reports whether the target is itself the value to change. A string is taken for a
// selector, unless `with` has an operator.
func isScalarTarget(target value.Value, change edit.Edit) bool {
	kind := target.Kind()
	if kind == value.KindString {
		return change.Operator != 0
	}
	return kind.IsNumeric() || kind == value.KindBytes || kind == value.KindBoolean
}

// readEdit evaluates all the attributes but `on`. The edit is to be made at each of the positions, or if there
// are none, once. The target may be nil if it is elements.
func (f *frame) readEdit(target value.Value) (change edit.Edit, positions []string, err error) {
	e := f.elem
	positions, err = f.positions(target, nil)
	if err != nil {
		return change, nil, err
	}
	action, err := f.action()
	if err != nil {
		return change, nil, err
	}
	source, err := f.editSource(action)
	if err != nil {
		return change, nil, err
	}
	change = edit.Edit{Action: action, Source: source, Wholly: e.has(wholly)}
	if e.with != nil {
		change.Operator = e.with.operator
	}
	if change.Operator != 0 && action != edit.Displace {
		return change, nil, exc.NotAllowed.New(`"%c=" goes with the action displace, not %s`, change.Operator, action)
	}
	return change, positions, nil
}

// action evaluates `to`.
func (f *frame) action() (edit.Action, error) {
	to := f.elem.to
	if to == nil {
		return edit.Displace, nil
	}
	if to.action != "" {
		return to.action, nil
	}
	text, err := to.text(f)
	if err != nil {
		return "", err
	}
	action, err := edit.ParseAction(text)
	return action, f.raise(to.place, err)
}

// editSource evaluates `from`, `with` or the content, and passes it through `by`.
func (f *frame) editSource(action edit.Action) (source value.Value, err error) {
	e := f.elem
	switch {
	case e.from != nil:
		source, err = f.fetchOrContent()
	case action == edit.Remove && e.with == nil && e.content == nil:
		source = value.Undefined
	case e.with == nil && e.content == nil:
		err = exc.ArgumentMissed.New(`<update> needs "with", "from" or content`)
	default:
		source, err = f.source()
	}
	if err != nil {
		return nil, err
	}
	source, err = f.expanded(source)
	if err != nil || e.by == nil {
		return source, err
	}
	return f.chooseFrom(source)
}

// positions evaluates the `at` of an element that changes target. It may append to into. Its result
// may belong to the program, so it must not be changed.
func (f *frame) positions(target value.Value, into []string) ([]string, error) {
	at := f.elem.at
	if at != nil && at.positions != nil {
		return at.positions, nil
	}
	v, err := at.value(f)
	if err != nil || v == value.Undefined {
		return into, err
	}
	v, err = f.measured(at.place, v)
	if err != nil {
		return into, err
	}
	// In at="$key", a text that does not start with "." or "[" is one key, spaces and all.
	if _, isObject := target.(*value.Object); isObject && at.holes == nil {
		key := value.Stringify(v)
		if key != "" && strings.IndexAny(strings.TrimSpace(key), ".[") != 0 {
			return append(into, "."+key), nil
		}
	}
	return splitPositions(v, into), nil
}

// splitPositions splits v at the spaces that its author wrote.
func splitPositions(v value.Value, into []string) []string {
	text := value.Stringify(v)
	authored := func() string {
		s, ok := v.(*markup.String)
		if !ok {
			return text
		}
		return s.Join(func(_ int, h markup.Hole) string { return strings.Repeat("x", len(h.Text)) })
	}
	return edit.SplitPositions(text, authored, into)
}
