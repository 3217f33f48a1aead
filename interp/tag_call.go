package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A group is the elements of a `define`, as a value.
type group struct {
	elem       *element
	owner      *block   // of the frame that defined it
	executedBy *element // the first element that ran it in place; noted only for a warning
}

func (*group) Kind() value.Kind { return value.KindNative }

func asGroup(v value.Value) (*group, error) {
	g, ok := v.(*group)
	if !ok {
		return nil, exc.WrongDataType.New("%s is not a group made by <define>", article(v))
	}
	return g, nil
}

func runDefine(f *frame) error {
	e := f.elem
	if e.as == nil {
		return f.missing("as")
	}
	s, err := f.destinationFor()
	if err != nil {
		return err
	}
	// With `from`, the children are the group until the file has been loaded, or if it cannot be.
	if e.from == nil || len(e.children) > 0 {
		f.co.bind(s, &group{elem: e, owner: f.owner})
	}
	if e.from == nil {
		return nil
	}
	if e.has(async) && s.frame == nil {
		return f.defineLater(s)
	}
	r, err := f.fetch()
	if err != nil {
		return err
	}
	g, err := f.groupOf(r)
	if err != nil {
		return err
	}
	f.co.bind(s, g)
	return nil
}

// enter runs a group in a new frame below f, with argument as its `$?` and content as its `$^`. Called is
// set for `call`, and not for a group that runs in place.
func (f *frame) enter(g *group, argument, content value.Value, called bool) error {
	co := f.co
	if len(g.elem.children) == 0 {
		return exc.NoData.New("the group is empty")
	}
	if co.callDepth >= co.maxCalls() {
		return exc.MaxRecursionDepth.New("calls nest deeper than %d (--max-call-depth)", co.maxCalls())
	}
	co.callDepth++
	inner := co.push(g.elem, f)
	inner.result = argument
	inner.content = content
	if g.owner.innermostUse() != f.use() { // It was handed to a component, or out of one, and keeps its variables.
		inner.owner = g.owner
	}
	inner.silently = false // A `silently` on the `define` was about loading the group.
	entered := invocation{group: g.elem, elem: f.elem, outer: f.invocation, called: called}
	inner.invocation = co.fiber.invocationLike(entered)
	base := len(co.fiber.passed)
	err := inner.pass(argument)
	if err == nil {
		err = inner.runChildren()
	}
	if isJumpTo(err, inner) {
		err = nil
	}
	co.pop()
	co.fiber.passed = co.fiber.passed[:base]
	co.callDepth--
	return err
}

// maxCalls returns how deeply calls may nest. A program may lower the engine's limit, but not raise it.
func (co *coroutine) maxCalls() int {
	if most := co.settings.maxCalls; most > 0 {
		return min(most, co.engine().limits.CallDepth)
	}
	return co.engine().limits.CallDepth
}

// enterAndReturn is enter for an element that `return` comes back to.
func (f *frame) enterAndReturn(g *group, argument value.Value, called bool) error {
	f.returns = true
	err := f.enter(g, argument, f.content, called)
	f.returns = false
	if isJumpTo(err, f) {
		return nil
	}
	return err
}

// groupAndArgument evaluates a group, and its argument or else the content.
func (f *frame) groupAndArgument(which *attribute, name string, argument *attribute) (*group, value.Value, error) {
	v, err := f.required(which, name)
	if err != nil {
		return nil, nil, err
	}
	g, err := asGroup(v)
	if err != nil {
		return nil, nil, f.raise(which.place, err)
	}
	v, err = f.evalContent()
	if err == nil && argument != nil {
		v, err = argument.value(f)
	}
	return g, v, err
}

func runExecute(f *frame) error {
	g, argument, err := f.groupAndArgument(f.elem.with, "with", f.elem.on)
	if err != nil {
		return err
	}
	if argument != nil {
		f.result = argument
	}
	f.warnIfShared(g)
	return f.enterAndReturn(g, f.readResult(), false)
}

func runCall(f *frame) error {
	g, argument, err := f.groupAndArgument(f.elem.on, "on", f.elem.with)
	if err != nil {
		return err
	}
	f.result = value.Undefined
	if argument == nil {
		argument = value.Undefined
	}
	within, err := f.elem.within.text(f)
	if err != nil {
		return err
	}
	isElsewhere := within != "" && within != "_self" && within != f.co.runner.name
	if f.elem.has(concurrently) || isElsewhere {
		return f.callConcurrently(g, argument, within)
	}
	err = f.enterAndReturn(g, argument, true)
	if err != nil || f.elem.as == nil {
		return err
	}
	s, err := f.destinationFor()
	if err != nil {
		return err
	}
	f.co.bind(s, f.result)
	return nil
}
