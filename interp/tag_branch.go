package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A branch is how far a frame has got with its children.
type branch struct {
	mode      branchMode
	entered   bool // they have begun, and have had their chance to catch
	matched   bool
	abandoned bool // an `except` has ended the element
}

type branchMode uint8

const (
	always branchMode = iota
	whenTrue
	whenFalse
	matching
	decided
	oneBody
)

func (f *frame) admits(child *element) bool {
	differ := child.tag == "differ" && child.page == nil
	switch f.branch.mode {
	case oneBody:
		return !child.isBody() || child == f.co.chosenBody()
	case whenTrue:
		return !differ
	case whenFalse:
		return differ
	case matching:
		return child.tag == "match" || differ && !f.branch.matched
	}
	return false
}

func runTest(f *frame) error {
	e := f.elem
	if e.with == nil || e.by != nil {
		err := runChoose(f)
		f.branch.mode = matching
		return err
	}
	f.branch.mode = whenFalse
	test, err := e.with.value(f)
	if err != nil {
		return err
	}
	if value.Booleanize(test) {
		f.branch.mode = whenTrue
	}
	return runInherit(f)
}

func (f *frame) requireTest() error {
	if f.parent.elem.tag != "test" {
		return exc.EntityNotFound.New("<%s> must be a child of <test>", f.elem.tag)
	}
	return nil
}

func runMatch(f *frame) error {
	if err := f.requireTest(); err != nil {
		return err
	}
	matches, err := f.matches()
	if err != nil || !matches {
		return err
	}
	f.parent.branch.matched = true
	if f.elem.has(exclusively) {
		f.parent.branch.mode = decided
	}
	return f.runChildren()
}

func (f *frame) matches() (matches bool, err error) {
	e := f.elem
	switch {
	case e.forWhat != nil:
		matches, err = f.satisfies(e.forWhat, f.readResult())
	case e.with != nil:
		var test value.Value
		test, err = e.with.value(f)
		if err == nil {
			matches = value.Booleanize(test)
		}
	case e.on != nil: // a condition in older revisions, and the result in later ones
		v, err := e.on.value(f)
		if _, isCondition := v.(value.Bool); !isCondition && err == nil {
			f.result = v
		}
		return v != value.False, err
	default:
		return true, nil
	}
	if err != nil || !matches {
		return false, err
	}
	return true, runInherit(f)
}

func runDiffer(f *frame) error {
	if err := f.requireTest(); err != nil {
		return err
	}
	return runInherit(f)
}

func runInherit(f *frame) error {
	if f.elem.on == nil {
		return nil
	}
	return f.setResult(f.elem.on.value(f))
}

func (f *frame) setResult(v value.Value, err error) error {
	if err == nil {
		f.result = v
	}
	return err
}
