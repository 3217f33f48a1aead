package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A branch says which of a frame's children run, and how far it has got with them.
type branch struct {
	mode      branchMode
	entered   bool // the children have begun, so an exception is theirs and has been offered to the handlers
	matched   bool // a `match` has run, so `differ` does not
	abandoned bool // an `except` has ended the element, so a loop stops
}

type branchMode uint8

const (
	always    branchMode = iota // all the children run
	whenTrue                    // after <test with> that held: all but `differ`
	whenFalse                   // after one that did not: only `differ`
	matching                    // after <test on>: all, but `differ` only if no `match` has matched
	decided                     // after a `match` that is `exclusively`: no more
	oneBody                     // in `hvml`: all but the bodies that were not chosen
)

// admits reports whether a child runs, in any mode but always.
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
		return !differ || !f.branch.matched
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
	holds, err := f.holds(e.with)
	if err != nil {
		return err
	}
	if holds {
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

// matches reports whether a `match` applies. One without a condition always does.
func (f *frame) matches() (bool, error) {
	e := f.elem
	switch {
	case e.forWhat != nil:
		f.co.tracking.readAll(f.readResult())
		matches, err := f.satisfies(e.forWhat, f.readResult())
		if err != nil || !matches {
			return false, err
		}
		return true, runInherit(f)
	case e.with != nil:
		holds, err := f.holds(e.with)
		if err != nil || !holds {
			return false, err
		}
		return true, runInherit(f)
	case e.on != nil:
		// Older revisions have the condition here, and later ones the result. A Boolean is taken for the first.
		v, err := e.on.value(f)
		if err != nil {
			return false, err
		}
		if condition, ok := v.(value.Bool); ok {
			return bool(condition), nil
		}
		f.result = v
	}
	return true, nil
}

func runDiffer(f *frame) error {
	if err := f.requireTest(); err != nil {
		return err
	}
	return runInherit(f)
}

// runInherit makes `on`, if there is one, the result. Otherwise the element keeps that of its parent.
func runInherit(f *frame) error {
	if f.elem.on == nil {
		return nil
	}
	return f.setResult(f.elem.on.value(f))
}

// setResult makes v the result, `$?`, unless err is set. It returns err.
func (f *frame) setResult(v value.Value, err error) error {
	if err == nil {
		f.result = v
	}
	return err
}
