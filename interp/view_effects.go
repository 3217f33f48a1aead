package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/interp/value"
)

// An effect is what a view remembers of a verb that must not act on every run, such as `init`, `observe` or
// `request`. Its attributes are evaluated each time, and it acts again only if one of them has changed. So here
// $total follows the row, while $editing keeps what a handler has set it to:
//
//	<init as "total" with ($?.price * $?.count) />
//	<init as "editing" with false />
type effect struct {
	arguments []argument  // nil unless it has acted without failing
	result    value.Value // its `$?`

	binding   *binding // the static variable that it set, if any
	isScratch bool     // the view itself changes that variable's data, so each run needs it afresh

	observer *observer      // that it made, if any
	follower *tracked       // see followFields
	outside  *outsideChange // that an `update` made, if any
}

func (e *effect) end() {
	if e.observer != nil {
		e.observer.cancel()
	}
	if e.follower != nil {
		e.follower.end()
	}
	e.outside.takeBack()
	e.outside = nil
}

func (d *drawing) takeEffect(key partKey) *effect {
	p := d.take(key)
	if p.effect == nil {
		p.effect = &effect{}
	}
	return p.effect
}

// hasEffect reports whether e is a verb that a view does not simply run again.
func (e *element) hasEffect() bool {
	switch e.tag {
	case "observe", "forget", "fire", "request", "load", "sleep":
		return true
	case "init":
		return e.from != nil || !e.has(temporarily)
	case "define", "archetype", "archedata":
		return e.from != nil
	case "call":
		return e.has(concurrently) || e.within != nil
	}
	return false
}

func (e *element) isPlainInit() bool { return e.tag == "init" && e.from == nil }

// runEffect runs such a verb, unless it would only do what it has done.
func (f *frame) runEffect() error {
	e := f.co.drawing.takeEffect(f.keyOf(effectPart, f.elem))
	arguments, err := f.evalArguments()
	if err != nil {
		return err
	}
	f.evaluated = arguments // so that acting does not evaluate them again
	defer func() { f.evaluated = nil }()
	dest, err := f.destinationFor()
	if err != nil {
		return err
	}
	isDone := false
	if f.restoreVariable(e, dest) && e.arguments != nil && !e.isScratch {
		isDone = slices.EqualFunc(e.arguments, arguments, argument.equals)
		if !isDone {
			isDone, err = f.renewMembers(e, arguments)
		}
	}
	switch {
	case isDone:
		f.keepResult(e, dest)
	case err == nil:
		err = f.act(e, dest, arguments)
	}
	if err != nil {
		return err
	}
	if f.elem.isPlainInit() && (f.elem.written != nil || f.elem.isMadeByMethod) {
		return f.noteMadeData(e)
	}
	return nil
}

// evalArguments evaluates the attributes and content of f's element. The result is never nil.
func (f *frame) evalArguments() ([]argument, error) {
	e := f.elem
	arguments := []argument{}
	all := [...]*attribute{e.on, e.with, e.from, e.via, e.as, e.at, e.to, e.against, e.within, e.onto, e.forWhat, e.in}
	for _, a := range all {
		if a == nil || a.isConstant() {
			continue
		}
		v, err := a.value(f)
		if err != nil {
			return nil, err
		}
		evaluated, err := f.newArgument(a, v)
		if err != nil {
			return nil, err
		}
		arguments = append(arguments, evaluated)
	}
	// The content of a template or of a verb with `from` is a fallback, which may never be wanted.
	if e.content == nil || e.from != nil {
		return arguments, nil
	}
	v, err := f.evalContent()
	if err != nil {
		return nil, err
	}
	content, err := f.newArgument(nil, v)
	return append(arguments, content), err
}

// newArgument chooses how the value of one of the element's attributes, or with nil its content, is compared.
func (f *frame) newArgument(of *attribute, v value.Value) (argument, error) {
	e := f.elem
	isSource := of == nil || of == e.with
	isShared := e.tag == "observe" || e.isPlainInit() // These keep the data itself, and so follow it already.
	makesSet := e.isPlainInit() && (e.has(uniquely) || e.against != nil)
	switch {
	case makesSet && e.written == nil:
		a, err := f.argumentByContent(of, v)
		a.ingredients = [][]value.Value{edit.Members(v)}
		return a, err
	case f.isNewData(v) && isSource:
		return f.argumentFromMethod(of, v)
	case isShared && isSource:
		return e.written.argument(of, v), nil
	case isShared || of != nil && of == e.on:
		return argument{of: of, value: v}, nil
	}
	return f.argumentByContent(of, v)
}

// isNewData reports whether v, the value of an `init`, is a container that a method has just made.
func (f *frame) isNewData(v value.Value) bool {
	c, isContainer := v.(value.Container)
	return isContainer && f.elem.isPlainInit() && f.elem.isMadeByMethod && !f.co.tracking.seen[c]
}

// renewMembers serves an `init` of a written object. It sets only the members that have changed, so that in
// { text: $?.text, editing: false } a new text does not close the editor. It reports whether it could.
func (f *frame) renewMembers(e *effect, arguments []argument) (bool, error) {
	isWritten := f.elem.isPlainInit() && f.elem.written != nil
	if !isWritten || len(arguments) != 1 || len(e.arguments) != 1 || e.binding == nil {
		return false, nil
	}
	object, isObject := e.binding.value.(*value.Object)
	keys, areAlike := arguments[0].changedKeys(e.arguments[0])
	if !isObject || !areAlike {
		return false, nil
	}
	for _, key := range keys {
		member, _ := arguments[0].value.(*value.Object).Get(key)
		if err := value.Guard(object, func() error { return edit.SetMember(object, key, member) }); err != nil {
			return false, err
		}
	}
	e.arguments = arguments
	return true, nil
}

// restoreVariable brings back the variable that an effect set, which this run began without. It reports whether
// that is still as the effect or a handler left it.
func (f *frame) restoreVariable(e *effect, dest destination) bool {
	b := e.binding
	if b == nil {
		return true
	}
	current := f.co.bindingAt(dest)
	if current == nil && b.drawn && !b.removed && b.owner != nil && b.owner == dest.owner && b.scope == dest.scope {
		b.owner.add(dest.name, b)
		current = b
	}
	return current == b && b.setBy == e
}

func (f *frame) keepResult(e *effect, dest destination) {
	f.result = e.result
	switch {
	case dest.frame != nil:
		f.co.bind(dest, e.result)
	case f.elem.tag == "init" && e.binding != nil && len(f.elem.children) > 0:
		f.co.tracking.readVariable(dest.name, e.binding)
		f.result = e.binding.value
	}
}

func (f *frame) act(e *effect, dest destination, arguments []argument) error {
	co := f.co
	e.end()
	*e = effect{}
	observersBefore := co.observing.added
	if err := f.elem.run(f); err != nil {
		return err
	}
	e.arguments = arguments
	e.result = f.result
	if co.observing.added > observersBefore && f.elem.tag == "observe" {
		e.observer = f.owner.newestObserver()
	}
	switch {
	case dest.frame != nil:
		_, e.result = dest.frame.findTemp(dest.name)
	case dest.name != "":
		e.binding = co.bindingAt(dest)
	}
	if e.binding != nil {
		e.binding.setBy = e
	}
	if e.result == nil {
		e.result = value.Undefined
	}
	return nil
}

func (b *block) newestObserver() *observer {
	for _, h := range slices.Backward(b.held) {
		if o, ok := h.(*observer); ok {
			return o
		}
	}
	return nil
}

// madeData is the data of a variable that an `init` wrote out or had made, as it was at that point of a run.
//
// Such data may be a row's state, which handlers change and which must last. Or it may be a list that the view
// fills on each run, which must start empty. The second kind is known by having changed before the run is over.
type madeData struct {
	effect *effect
	text   string
}

func (f *frame) noteMadeData(e *effect) error {
	if e.binding == nil {
		return nil
	}
	v, err := f.measured(f.elem.place, e.binding.value)
	if err == nil {
		run := f.co.drawing.view.run
		run.made = append(run.made, madeData{e, typedText(v)})
	}
	return err
}

// noteScratchData finds the variables whose data the run has changed so far.
func (run *viewRun) noteScratchData() {
	for _, made := range run.made {
		if made.effect.binding != nil && !made.hasText() {
			made.effect.isScratch = true
		}
	}
}

func (m madeData) hasText() bool {
	text, fits := ejson.Format{Typed: true}.AppendAtMost(nil, m.effect.binding.value, len(m.text))
	return fits && string(text) == m.text
}

// sortInView runs a `sort`. To put a variable's data in order does not make it scratch data.
func (f *frame) sortInView() error {
	run := f.co.drawing.view.run
	run.noteScratchData()
	err := f.elem.run(f)
	for i, made := range run.made {
		if made.effect.binding != nil && !made.effect.isScratch {
			run.made[i].text = typedText(made.effect.binding.value)
		}
	}
	return err
}
