package interp

import (
	"slices"
	"time"

	"github.com/hvml-live/hvml/internal/dom/browser"
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

const pollPeriod = 100 * time.Millisecond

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

// readVariable notes a static variable, whose binding is nil if there is none yet. A loop's
// variable is watched by its binding, or else each pass would disturb all the rows before it.
func (t *tracked) readVariable(name string, b *binding) {
	if t == nil {
		return
	}
	if b == nil || b.iteration == nil {
		t.watchName(name)
		return
	}
	reader := &bindingReader{t}
	if b.readers == nil {
		b.readers = map[*bindingReader]bool{}
	}
	b.readers[reader] = true
	t.undo = append(t.undo, func() { delete(b.readers, reader) })
}

// A bindingReader is one read, so that undoing an earlier run's leaves the latest in place.
type bindingReader struct{ *tracked }

func (t *tracked) watchName(name string) {
	if slices.Contains(t.names, name) {
		return
	}
	r := t.co.runner
	if r.readers == nil {
		r.readers = map[string]map[*tracked]bool{}
	}
	if r.readers[name] == nil {
		r.readers[name] = map[*tracked]bool{}
	}
	r.readers[name][t], t.names = true, append(t.names, name)
}

func (t *tracked) readKey(object *value.Object, key string) {
	if t != nil {
		t.watchKey(object, key)
	}
}

func (t *tracked) watchKey(object *value.Object, key string) {
	t.undo = append(t.undo, object.Watch(func(c value.Change) {
		if c.Key == key {
			t.invalidate()
		}
	}))
}

// read notes the container's own members.
func (t *tracked) read(c value.Container) {
	if t != nil {
		t.undo = append(t.undo, c.Watch(func(value.Change) { t.invalidate() }))
	}
}

// readAll notes v and all that it holds.
func (t *tracked) readAll(v value.Value) {
	if t != nil {
		t.watchAll(v)
	}
}

func (t *tracked) watchAll(v value.Value) {
	for pending := []value.Value{v}; len(pending) > 0; {
		c, ok := pending[len(pending)-1].(value.Container)
		pending = pending[:len(pending)-1]
		if !ok || t.seen[c] {
			continue
		}
		if t.seen == nil {
			t.seen = map[value.Container]bool{}
		}
		t.seen[c] = true
		t.read(c)
		pending = slices.AppendSeq(pending, c.Values())
	}
}

// readClock notes something that changes unannounced, and so must be polled.
func (t *tracked) readVolatile() {
	if t != nil {
		t.co.responsive.polled[t] = true
		t.co.responsive.startPolling(t.co.runner)
	}
}

func (r *responsive) startPolling(on *runner) {
	if r.poll != nil {
		return
	}
	r.poll = on.after(pollPeriod, true, func() {
		r.poll = nil
		for t := range r.polled {
			t.invalidate()
		}
	})
}

func (t *tracked) readDocument(nodes []*edom.Node) {
	if t == nil || t.co.document() == nil {
		return
	}
	r := t.co.responsive
	r.onDocument[t] = true
	for _, n := range nodes {
		if browser.IsField(n) {
			filter := render.Filter{Type: "input", Node: n}
			r.fields++
			t.co.runner.listen(t.co.page, filter, +1)
			t.undo = append(t.undo, func() {
				r.fields--
				t.co.runner.listen(t.co.page, filter, -1)
			})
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
