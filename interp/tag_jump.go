package interp

import (
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// This file has the elements that unwind the stack: `return`, `back` and `exit`.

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

// jumpTo returns the error that unwinds the stack to target. A coroutine has only one jump under way at a
// time, so the fiber's is reused and nothing is allocated.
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
	}
	if target == nil {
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

// backTarget returns the frame that the `to` of `back` names, or nil. Levels count from the parent, which is 0.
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
	// Whoever started the program may write the result out, so it must be neither cyclic nor huge.
	if v != nil && f.co.launch.initial {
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
