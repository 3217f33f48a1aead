package interp

import (
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/interp/value"
)

// A tracked expression is evaluated again whenever something that it read has changed. This is how
// responsive texts and attributes, and observers of a `bind`, keep up to date:
//
//  1. While it is evaluated, it is its coroutine's tracking. Whatever reads a variable, a container or
//     the document tells it so, by the methods in page_responsive_inputs.go, and it watches that input.
//  2. A change to an input calls invalidate, which only marks it stale.
//  3. At the end of the turn, refresh evaluates each stale expression once, and applies the new value.
//
// Only its coroutine's runner may touch it.
type tracked struct {
	co    *coroutine
	frame *frame // a copy of the stack where it stood
	eval  expr
	apply func(f *frame, v value.Value) error // shows or reports each value but the first
	node  *edom.Node                          // what it is shown in, if anything; it lasts as long as that

	// The inputs of its last evaluation.
	unwatch []func()                 // each stops watching one
	names   []string                 // the names under which it is among the runner's readers
	seen    map[value.Container]bool // the containers that readAll has been through; nil between evaluations

	stale bool // an input has changed, and it is in the list for refresh
}

// responsive is a coroutine's tracked expressions.
type responsive struct {
	all        map[*tracked]bool
	polled     map[*tracked]bool // those that read something that changes unannounced, such as the time
	onDocument map[*tracked]bool // those that read the document
	stale      []*tracked        // those that refresh is to evaluate
	fieldReads int               // how many reads are of fields, which a visitor can change
	sweepAt    int               // when there are more than this, look for those whose nodes were erased
	poll       *alarm            // for the next poll, or nil
}

func newResponsive() *responsive {
	return &responsive{all: map[*tracked]bool{}, polled: map[*tracked]bool{}, onDocument: map[*tracked]bool{}}
}

// track evaluates an expression, and returns its value. After each change to its inputs, the expression
// is evaluated again and apply is called.
func (f *frame) track(eval expr, apply func(*frame, value.Value) error) (*tracked, value.Value, error) {
	co := f.co
	if co.responsive == nil {
		co.responsive = newResponsive()
	}
	r := co.responsive
	if len(r.all) > r.sweepAt {
		r.sweep()
	}

	// A group's variables are moved from the fiber into `$!`, where changes to them can be watched.
	for up := f; up != nil; up = up.parent {
		if len(up.passed) > 0 {
			up.ownTemps()
		}
	}
	f.iteration.keep()
	stack, newFrames := f.captured()
	if err := co.Charge(newFrames * frameSize); err != nil {
		return nil, nil, err
	}

	t := &tracked{co: co, frame: stack, eval: eval, apply: apply}
	r.all[t] = true
	v, err := t.evaluate()
	if err != nil {
		t.close()
	}
	return t, v, err
}

// evaluate returns the expression's value, and watches the inputs that it reads this time.
func (t *tracked) evaluate() (value.Value, error) {
	co := t.co
	t.stale = false
	delete(co.responsive.polled, t)
	delete(co.responsive.onDocument, t)
	t.forgetNames()

	// The old inputs are let go only afterwards. Otherwise the browser would be told to stop listening to
	// a field that is read again, and then to start.
	oldInputs := t.unwatch
	t.unwatch = nil
	outer := co.tracking
	co.tracking = t
	defer func() {
		co.tracking = outer
		t.seen = nil
		for _, stop := range oldInputs {
			stop()
		}
	}()

	v, err := t.eval(t.frame)
	if err == nil {
		t.readAll(v) // all of the value is shown
	}
	return v, err
}

func (t *tracked) forgetNames() {
	for _, name := range t.names {
		delete(t.co.runner.readers[name], t)
	}
	t.names = t.names[:0]
}

// close stops tracking the expression. It may be called again.
func (t *tracked) close() {
	for _, stop := range t.unwatch {
		stop()
	}
	t.unwatch = nil
	t.forgetNames()
	r := t.co.responsive
	delete(r.all, t)
	delete(r.polled, t)
	delete(r.onDocument, t)
}

// closeIfErased closes an expression whose node has left the document.
func (t *tracked) closeIfErased() {
	if t.node != nil && !t.node.Attached() {
		t.close()
	}
}

// invalidate marks the expression stale. What it changes during its own evaluation does not count, or it
// would never come to rest.
func (t *tracked) invalidate() {
	co := t.co
	if t.stale || co.tracking == t {
		return
	}
	t.stale = true
	co.responsive.stale = append(co.responsive.stale, t)
	if co.fiber == nil {
		co.schedule()
	}
}

// refresh brings the stale expressions up to date. Any that this makes stale wait for the next refresh.
func (co *coroutine) refresh() {
	r := co.responsive
	if !r.hasStale() || co.failure != nil || co.killed != nil {
		return
	}
	stale := r.stale
	r.stale = nil
	for _, t := range stale {
		t.closeIfErased()
		if !r.all[t] {
			continue
		}
		co.conclude(t.frame.raise(t.frame.elem.place, t.update()))
		if co.failure != nil {
			return
		}
	}
}

func (t *tracked) update() error {
	if err := t.co.tick(t.frame); err != nil {
		return err
	}
	v, err := t.evaluate()
	if err != nil {
		return err
	}
	return t.apply(t.frame, v)
}

// documentChanged invalidates the expressions that read the document. One that is shown in the very node
// that changed is left alone, or showing its value would make it stale again.
func (r *responsive) documentChanged(c edom.Change) {
	for t := range r.onDocument {
		isOwnNode := t.node != nil && (t.node == c.Target || t.node == c.First)
		if !isOwnNode {
			t.invalidate()
		}
	}
}

// sweep closes the expressions whose nodes have left the document.
func (r *responsive) sweep() {
	for t := range r.all {
		t.closeIfErased()
	}
	r.sweepAt = nextSweep(len(r.all))
}

// changesUnprompted reports whether an expression can go stale without the program doing anything.
func (r *responsive) changesUnprompted() bool { return len(r.polled) > 0 || r.fieldReads > 0 }

// The rest may be called on nil, which is what most coroutines have.

func (r *responsive) hasStale() bool { return r != nil && len(r.stale) > 0 }

func (r *responsive) readsFields() bool { return r != nil && r.fieldReads > 0 }

func (r *responsive) count() int {
	if r == nil {
		return 0
	}
	return len(r.all)
}

func (r *responsive) close() {
	if r == nil {
		return
	}
	r.poll.stop()
	for t := range r.all {
		t.close()
	}
}
