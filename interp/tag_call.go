package interp

import (
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A group is the elements of a `define`, as a value.
type group struct{ elem *element }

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
	// The content stands until, and unless, the file is loaded.
	if e.from == nil || len(e.children) > 0 {
		f.co.bind(s, &group{e})
	}
	if e.from == nil {
		return nil
	}
	if e.has(async) && s.frame == nil {
		return f.fetchLater(s, (*frame).groupOf)
	}
	r, err := f.fetch()
	if err != nil {
		return err
	}
	g, err := f.groupOf(r)
	if err == nil {
		f.co.bind(s, g)
	}
	return err
}

// enter runs a group below f.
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
	inner.result, inner.content, inner.silently = argument, content, false
	inner.invocation = co.fiber.invocationLike(invocation{group: g.elem, elem: f.elem, outer: f.invocation, called: called})
	base := len(co.fiber.passed)
	err := inner.pass(argument)
	if err == nil {
		err = inner.runChildren()
	}
	if j := asJump(err); j != nil && j.target == inner {
		err = nil
	}
	co.pop()
	co.fiber.passed = co.fiber.passed[:base]
	co.callDepth--
	return err
}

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
	if j := asJump(err); j != nil && j.target == f {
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
	if f.elem.has(concurrently) || within != "" && within != "_self" && within != f.co.runner.name {
		return f.callConcurrently(g, argument, within)
	}
	if err := f.enterAndReturn(g, argument, true); err != nil || f.elem.as == nil {
		return err
	}
	s, err := f.destinationFor()
	if err == nil {
		f.co.bind(s, f.result)
	}
	return err
}

func runReturn(f *frame) error {
	target := f.parent
	for target != nil && !target.returns {
		target = target.parent
	}
	if target == nil {
		return exc.ArgumentMissed.New("no matching <call>/<execute> for <return>")
	}
	v, err := f.source()
	if err != nil {
		return err
	}
	if v == nil {
		v = value.Undefined
	}
	if !target.elem.is(inPlace) {
		target.result = v
	}
	return f.co.jumpTo(target)
}

// jumpTo reuses one jump: a coroutine has only one under way.
func (co *coroutine) jumpTo(target *frame) error {
	co.fiber.jump.target = target
	return &co.fiber.jump
}

func runBack(f *frame) error {
	to, err := f.elem.to.text(f)
	if err != nil {
		return err
	}
	target := f.backTarget(to)
	if target == nil && !f.silently {
		return exc.EntityNotFound.New("to=%.40q names no element round this one", to)
	} else if target == nil {
		target = f.topmost()
	}
	v, err := f.source()
	if err != nil {
		return err
	}
	if v != nil && v != value.Undefined {
		target.result = v
	}
	return f.co.jumpTo(target)
}

// backTarget counts from the parent, which is 0.
func (f *frame) backTarget(to string) *frame {
	if anchor, ok := strings.CutPrefix(to, "#"); ok {
		return f.parent.anchored(anchor)
	}
	switch to {
	case "_parent":
		return f.parent
	case "_last":
		return f.parent.above(1)
	case "_nexttolast":
		return f.parent.above(2)
	case "_topmost", "_root":
		return f.topmost()
	}
	levels, err := strconv.ParseInt(to, 10, 64)
	if err != nil {
		return nil
	}
	return f.parent.above(levels)
}

func runExit(f *frame) error {
	v, err := f.source()
	if err != nil {
		return err
	}
	if v != nil && f.co.launch.initial { // whoever started the program may write it out
		_, err = value.Size(v, f.co.Room())
		if err != nil {
			return err
		}
	}
	f.co.exited = true
	if v != nil {
		f.co.result = v
	}
	return f.co.jumpTo(nil)
}
