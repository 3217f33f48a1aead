package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// An edit is what `update` does at one position.
type edit struct {
	action   string
	operator byte
	source   value.Value
	whole    bool // a list as the source counts as one item
}

func parseAction(action string) (string, error) {
	known := [...]string{
		"displace", "append", "prepend", "insertBefore", "insertAfter", "add", "remove",
		"merge", "unite", "overwrite", "intersect", "subtract", "xor",
	}
	if action == "" {
		return known[0], nil
	}
	if !slices.Contains(known[:], action) {
		return "", exc.InvalidValue.New("%.40q is not an action of <update>%s", action, suggest.Hint(action, slices.Clone(known[:])))
	}
	return action, nil
}

func (ed *edit) items() []value.Value { return members(ed.source, ed.whole) }

// members returns a list's members, or else v alone.
func members(v value.Value, whole bool) []value.Value {
	if list, ok := v.(value.List); ok && !whole {
		items := make([]value.Value, list.Len())
		for i := range items {
			items[i] = list.At(i)
		}
		return items
	}
	return []value.Value{v}
}

// displaces reports whether e puts its `with` at one constant position, and does no more.
func displaces(e *element) bool {
	return e.at != nil && len(e.at.words) == 1 && e.with != nil && e.with.operator == 0 &&
		e.to == nil && e.from == nil && e.by == nil && !e.has(individually)
}

func runUpdate(f *frame) (err error) {
	e := f.elem
	// Elements that are named by an id or by `$@` need no value to stand for them.
	var target value.Value
	var id []byte
	switch {
	case e.on == nil:
		return f.missing("on")
	case e.on.isID:
		var buffer [64]byte
		id, err = e.on.holes.appendTo(buffer[:0], f)
	case !e.on.here || f.parent == nil:
		target, err = e.on.value(f)
	}
	if err != nil {
		return err
	}
	if e.setsText {
		return f.updateText(id)
	}
	if object, ok := target.(*value.Object); ok && e.field != "" {
		return f.updateField(object)
	}
	var buffer [1]string
	positions, err := f.positions(target, buffer[:0])
	if err != nil {
		return err
	}
	var ed edit
	if err = f.readEdit(&ed); err != nil {
		return err
	}
	if target != nil {
		f.result = target
	}
	if len(positions) == 0 {
		positions = buffer[:]
	}
	var room [1]step
	steps := stepsOf(positions, ed, room[:0])
	if c, ok := target.(value.Container); ok {
		return f.updateData(c, steps)
	}
	for i := 0; err == nil && i < len(steps); i++ {
		position, ed := steps[i].position, &steps[i].edit
		switch {
		case target != nil:
			err = f.update(target, position, ed)
		case id != nil:
			var found [1]*edom.Node
			err = f.updateNodes(f.co.document(), f.withID(id, found[:0]), position, ed)
		default:
			err = f.updateNodes(f.co.document(), f.parent.pos, position, ed)
		}
	}
	return err
}

// action reads `to`.
func (f *frame) action() (string, error) {
	to := f.elem.to
	switch {
	case to == nil:
		return "displace", nil
	case to.words != nil:
		return to.words[0], nil
	}
	text, err := to.text(f)
	if err != nil {
		return "", err
	}
	action, err := parseAction(text)
	return action, f.raise(to.place, err)
}

func (f *frame) readEdit(ed *edit) (err error) {
	e := f.elem
	ed.action, err = f.action()
	if err != nil {
		return err
	}
	ed.whole = e.has(wholly)
	switch {
	case e.from != nil:
		ed.source, err = f.fetchOrContent()
	case ed.action == "remove" && e.with == nil && e.content == nil:
		ed.source = value.Undefined
	default:
		ed.source, err = f.requiredSource()
	}
	if err == nil {
		ed.source, err = f.expanded(ed.source)
	}
	if err == nil && e.by != nil {
		ed.source, err = f.chooseFrom(ed.source)
	}
	if e.with != nil && e.with.operator != 0 && err == nil {
		ed.operator = e.with.operator
		if ed.action != "displace" {
			err = exc.NotAllowed.New(`"%c=" goes with the action displace, not %s`, ed.operator, ed.action)
		}
	}
	return err
}

// updateData changes a container, or with `individually` each of its members.
func (f *frame) updateData(target value.Container, steps []step) error {
	if !f.elem.has(individually) && !f.reachesChosen(target, steps[0].position) {
		return f.updatePositions(target, steps)
	}
	for _, member := range slices.Collect(target.Values()) {
		c, ok := member.(value.Container)
		if !ok {
			return exc.WrongDataType.New("individually needs members that are containers, not %s", member.Kind())
		}
		if err := f.updatePositions(c, steps); err != nil {
			return err
		}
	}
	return nil
}

func (f *frame) updatePositions(c value.Container, steps []step) error {
	steps, err := inSafeOrder(c, steps)
	for i := 0; err == nil && i < len(steps); i++ {
		err = f.updateContainer(c, steps[i].position, &steps[i].edit)
	}
	return err
}

// update changes anything but a container.
func (f *frame) update(target value.Value, position string, ed *edit) error {
	on := f.elem.on
	if entity, ok := target.(value.Editable); ok {
		return entity.Update(f.co, position, ed.action, ed.source)
	}
	scalar := target.Kind().IsNumeric() || target.Kind() == value.KindBytes || target.Kind() == value.KindBoolean ||
		target.Kind() == value.KindString && ed.operator != 0
	if scalar && position == "" && on.assign != nil {
		v, err := f.updateScalar(target, ed)
		if err != nil {
			return err
		}
		f.result = v
		return on.assign(f, v)
	}
	if !namesElements(target) {
		return f.raise(on.place, exc.WrongDataType.New("%s cannot be updated; <init> gives a variable a new value", article(target)))
	}
	return f.updateElements(target, position, ed)
}

// reachesChosen reports whether position is a key of the items that a rule chose.
func (f *frame) reachesChosen(target value.Container, position string) bool {
	if f.chosen(target) == nil {
		return false
	}
	key, _ := keyOf(position)
	return syntax.IsName(key)
}

// updateScalar returns what takes the place of old.
func (f *frame) updateScalar(old value.Value, ed *edit) (value.Value, error) {
	switch {
	case ed.operator != 0:
		return operator.Update(f.co, ed.operator, old, ed.source, false)
	case ed.action == "displace":
		return ed.source, nil
	case old.Kind() != value.KindString && old.Kind() != value.KindBytes:
	case ed.action == "append":
		return operator.Binary(f.co, "+", old, ed.source)
	case ed.action == "prepend":
		return operator.Binary(f.co, "+", ed.source, old)
	}
	return nil, notAllowed(ed.action, old)
}

func notAllowed(action string, target value.Value) error {
	return exc.NotAllowed.New("the action %s does not apply to %s", action, article(target))
}
