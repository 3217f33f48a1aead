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
// A run of a view notes its inputs in the same way.
//
// Only its coroutine's runner may touch it.
type tracked struct {
	co    *coroutine
	frame *frame // a copy of the stack where it stood
	eval  expr
	apply func(f *frame, v value.Value) error // shows or reports each value but the first
	node  *edom.Node                          // what it is shown in, if anything; it lasts as long as that
	// holder keeps it alive too: the element of which a text is all the content. It may be nil.
	holder *edom.Node
	view   *view // set if it stands for one run of a view, which needs none of those

	// The inputs of its last evaluation.
	unwatch []func()                 // each stops watching one
	names   []string                 // the names under which it is among the runner's readers
	seen    map[value.Container]bool // the containers that readAll has been through; nil between evaluations
	watched map[input]bool           // see isNewInput; nil between evaluations too
	// containers are those that a view's watches keep alive, although the program may have dropped them.
	containers []value.Container

	stale bool // an input has changed, and it is in the list for refresh
}

// responsive is a coroutine's tracked expressions, views and components.
type responsive struct {
	all         map[*tracked]bool
	polled      map[*tracked]bool // those that read something that changes unannounced, such as the time
	onDocument  map[*tracked]bool // those that read the document
	stale       []*tracked        // those that refresh is to evaluate
	fieldReads  int               // how many reads are of fields, which a visitor can change
	entityReads int               // how many are of entities that tell when they change
	sweepAt     int               // when there are more than this, look for those whose nodes were erased
	poll        *alarm            // for the next poll, or nil

	mostTracked     int  // the largest that all has been; see shrinkTables
	running         int  // how many refreshes and runs of views are under way; no refresh begins inside one
	wentStaleItself bool // this coroutine, rather than another or a poll, has made something stale

	anchored map[*edom.Node]holding // the uses and outermost views, by the node that each lasts as long as
	departed []*edom.Node           // those of the nodes that have been taken out since the last refresh

	overrides map[overrideKey]*override // what views have changed in elements that they did not build

	components map[string]foundComponent // by tag
	styles     map[*element]*edom.Node   // the components' styles that are in the document
}

// needResponsive returns co.responsive, and makes it if need be.
func (co *coroutine) needResponsive() *responsive {
	if co.responsive == nil {
		co.responsive = &responsive{
			all:        map[*tracked]bool{},
			polled:     map[*tracked]bool{},
			onDocument: map[*tracked]bool{},
		}
	}
	return co.responsive
}

func (r *responsive) newTracked(f *frame) *tracked {
	if len(r.all) > r.sweepAt {
		r.sweep()
	}
	t := &tracked{co: f.co, frame: f}
	r.all[t] = true
	r.mostTracked = max(r.mostTracked, len(r.all))
	return t
}

// track evaluates an expression, and returns its value. After each change to its inputs, the expression
// is evaluated again and apply is called.
func (f *frame) track(eval expr, apply func(*frame, value.Value) error) (*tracked, value.Value, error) {
	stack, err := f.capture()
	if err != nil {
		return nil, nil, err
	}
	t := f.co.needResponsive().newTracked(stack)
	t.eval = eval
	t.apply = apply
	f.owner.hold(t)
	v, err := t.evaluate()
	if err != nil {
		t.end()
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
		t.watched = nil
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

// end stops tracking the expression. It may be called again.
func (t *tracked) end() {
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

func (t *tracked) hasEnded() bool { return !t.co.responsive.all[t] }

// endIfErased ends an expression whose node has left the document.
func (t *tracked) endIfErased() {
	isHeld := t.holder != nil && t.holder.Attached()
	if t.node != nil && !t.node.Attached() && !isHeld {
		t.end()
	}
}

// invalidate is told that an input has changed. What an expression changes during its own evaluation does not
// count, or it would never come to rest.
func (t *tracked) invalidate() {
	switch {
	case t.isRunningView():
		t.view.noteChange(t)
	case t.co.tracking != t || t.view != nil:
		t.markStale()
	}
}

// isRunningView reports whether t is of a view that is running at this very moment.
func (t *tracked) isRunningView() bool {
	return t.view != nil && t.view.run != nil && t.co.runner.current == t.co
}

func (t *tracked) markStale() {
	co := t.co
	if t.stale {
		return
	}
	t.stale = true
	co.responsive.stale = append(co.responsive.stale, t)
	if co.runner.current == co {
		co.responsive.wentStaleItself = true
	}
	if co.fiber == nil {
		co.schedule()
	}
}

func (t *tracked) owner() *block {
	if t.view != nil {
		return &t.view.block
	}
	return t.frame.owner
}

// depth is how many blocks it stands in.
func (t *tracked) depth() int { return t.owner().level() }

func (t *tracked) isInBlock() bool { return t.depth() > 0 }

func (t *tracked) update() error {
	if err := t.co.tick(t.frame); err != nil {
		return err
	}
	if t.view != nil {
		return t.view.refresh()
	}
	v, err := t.evaluate()
	if err != nil {
		return err
	}
	return t.apply(t.frame, v)
}

// documentChanged invalidates the expressions that read the document. One that is shown in the very node
// that changed is left alone, or showing its value would make it stale again. So is the view that is drawing.
func (r *responsive) documentChanged(c edom.Change) {
	for t := range r.onDocument {
		isInHolder := t.holder != nil && t.holder == c.Parent
		isOwnNode := t.node != nil && (t.node == c.Target || t.node == c.First) || isInHolder
		if !isOwnNode && !t.isRunningView() {
			t.invalidate()
		}
	}
}

// sweep ends the expressions whose nodes have left the document.
func (r *responsive) sweep() {
	for t := range r.all {
		t.endIfErased()
	}
	r.sweepAt = nextSweep(len(r.all))
}

// changesUnprompted reports whether an expression can go stale without the program doing anything.
func (r *responsive) changesUnprompted() bool {
	return len(r.polled) > 0 || r.fieldReads > 0 || r.entityReads > 0
}

// The rest may be called on nil, which is what most coroutines have.

func (r *responsive) hasStale() bool { return r != nil && len(r.stale)+len(r.departed) > 0 }

// dropStale leaves what is stale as it is.
func (r *responsive) dropStale() {
	if r != nil {
		r.stale = nil
	}
}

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
	for _, h := range r.anchored {
		if u, ok := h.(*use); ok {
			u.timers.close() // To end the use would take back what its views have done, and the document is to stay.
		}
	}
	for t := range r.all {
		t.end()
	}
}
