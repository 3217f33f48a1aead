package interp

import (
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/interp/value"
)

// A tracked expression runs again when something that it read has changed.
// Its methods do nothing on nil, which is what a coroutine usually tracks.
type tracked struct {
	co    *coroutine
	frame *frame // a copy of the stack where it stood
	eval  expr
	apply func(f *frame, v value.Value) error
	node  *edom.Node // what it is shown in, if anything

	undo  []func()
	names []string
	seen  map[value.Container]bool
	stale bool
}

// responsive is a coroutine's tracked expressions.
type responsive struct {
	all, polled, onDocument map[*tracked]bool
	stale                   []*tracked
	fields                  int // reads of form controls, which a visitor can change
	sweepAt                 int
	poll                    *alarm
}

// track evaluates an expression now and after each change to its inputs.
func (f *frame) track(eval expr, apply func(*frame, value.Value) error) (*tracked, value.Value, error) {
	co := f.co
	if co.responsive == nil {
		co.responsive = &responsive{all: map[*tracked]bool{}, polled: map[*tracked]bool{}, onDocument: map[*tracked]bool{}}
	}
	r := co.responsive
	if len(r.all) > r.sweepAt {
		r.sweep()
	}
	for up := f; up != nil; up = up.parent {
		if len(up.passed) > 0 {
			up.ownTemps() // only an object tells of its changes
		}
	}
	f.iteration.keep()
	stack, newFrames := f.captured()
	if err := co.Charge(newFrames * frameSize); err != nil {
		return nil, nil, err
	}
	t := &tracked{co: co, frame: stack, eval: eval, apply: apply}
	r.all[t] = true
	v, err := t.run()
	if err != nil {
		t.close()
	}
	return t, v, err
}

// sweep closes the expressions whose nodes have left the document.
func (r *responsive) sweep() {
	for t := range r.all {
		if t.node != nil && !t.node.Attached() {
			t.close()
		}
	}
	r.sweepAt = 2*len(r.all) + 64
}

func (t *tracked) run() (value.Value, error) {
	// The old reads go last, so that a field read again stays listened to.
	old := t.undo
	t.undo, t.stale = nil, false
	delete(t.co.responsive.polled, t)
	delete(t.co.responsive.onDocument, t)
	t.forgetNames()
	outer := t.co.tracking
	t.co.tracking = t
	defer func() {
		t.co.tracking, t.seen = outer, nil
		for _, undo := range old {
			undo()
		}
	}()
	v, err := t.eval(t.frame)
	if err == nil {
		t.readAll(v)
	}
	return v, err
}

func (t *tracked) forgetNames() {
	for _, name := range t.names {
		delete(t.co.runner.readers[name], t)
	}
	t.names = t.names[:0]
}

func (t *tracked) close() {
	for _, undo := range t.undo {
		undo()
	}
	t.undo = nil
	t.forgetNames()
	r := t.co.responsive
	delete(r.all, t)
	delete(r.polled, t)
	delete(r.onDocument, t)
}

func (t *tracked) invalidate() {
	if t.stale || t.co.tracking == t {
		return
	}
	t.stale = true
	t.co.responsive.stale = append(t.co.responsive.stale, t)
	if t.co.fiber == nil {
		t.co.schedule()
	}
}

// refresh runs the expressions whose inputs have changed.
func (co *coroutine) refresh() {
	r := co.responsive
	if r == nil || len(r.stale) == 0 || co.failure != nil || co.killed != nil {
		return
	}
	stale := r.stale
	r.stale = nil
	for _, t := range stale {
		if t.node != nil && !t.node.Attached() {
			t.close()
		}
		if !r.all[t] {
			continue
		}
		err := co.tick(t.frame)
		var v value.Value
		if err == nil {
			v, err = t.run()
		}
		if err == nil {
			err = t.apply(t.frame, v)
		}
		co.conclude(t.frame.raise(t.frame.elem.place, err))
		if co.failure != nil {
			return
		}
	}
}

func (r *responsive) changesUnprompted() bool { return len(r.polled) > 0 || r.fields > 0 }

func (co *coroutine) watchesFields() bool { return co.responsive != nil && co.responsive.fields > 0 }

func (r *responsive) count() int {
	if r == nil {
		return 0
	}
	return len(r.all)
}

func (r *responsive) close() {
	if r != nil {
		r.poll.stop()
		for t := range r.all {
			t.close()
		}
	}
}
