package interp

import (
	"slices"
	"time"

	"github.com/hvml-live/hvml/internal/dom/browser"
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/interp/value"
)

// The read methods tell a tracked expression of one of its inputs. They are called on co.tracking, which
// is usually nil, and then they do nothing. Those on hot paths leave their work to a watch method, so
// that the test for nil is inlined.

// readVariable notes a static variable, whose binding is nil if there is none yet.
//
// A variable is watched by its name, so that a new one which hides it is noticed. But one that was set in
// a loop or a block is watched by its binding, or each row's would make all the other rows stale.
func (t *tracked) readVariable(name string, b *binding) {
	if t == nil {
		return
	}
	if b == nil || b.iteration == nil && b.owner == nil {
		t.watchName(name)
		return
	}
	if !t.isNewInput(input{of: b}) {
		return
	}
	reader := &bindingReader{t}
	if b.readers == nil {
		b.readers = map[*bindingReader]bool{}
	}
	b.readers[reader] = true
	t.unwatch = append(t.unwatch, func() { delete(b.readers, reader) })
}

// An input is a binding, a container, or one key of an object.
type input struct {
	of    any
	key   string
	isKey bool
}

// isNewInput reports whether an input needs a watch, and then charges for that. A loop in a view may read the same
// few inputs a million times. Most expressions have few reads, though, and are not worth a map.
func (t *tracked) isNewInput(in input) bool {
	const few = 32
	if len(t.unwatch) >= few {
		if t.watched[in] {
			return false
		}
		if t.watched == nil {
			t.watched = map[input]bool{}
		}
		t.watched[in] = true
	}
	t.co.runner.budget.allocated += watchSize
	if c, isContainer := in.of.(value.Container); isContainer && t.view != nil {
		t.containers = append(t.containers, c)
	}
	return true
}

// A bindingReader is one read of a binding. Each evaluation makes its own, so that letting go of the
// last evaluation's inputs does not remove those of this one.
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
	r.readers[name][t] = true
	t.names = append(t.names, name)
}

// readKey notes one key of an object, whether or not the object has it.
func (t *tracked) readKey(object *value.Object, key string) {
	if t != nil {
		t.watchKey(object, key)
	}
}

func (t *tracked) watchKey(object *value.Object, key string) {
	if !t.isNewInput(input{of: object, key: key, isKey: true}) {
		return
	}
	t.unwatch = append(t.unwatch, object.Watch(func(c value.Change) {
		if c.Key == key {
			t.invalidate()
		}
	}))
}

// read notes the container's own members, but not what they hold.
func (t *tracked) read(c value.Container) {
	if t != nil {
		t.watch(c)
	}
}

func (t *tracked) watch(c value.Container) {
	if t.isNewInput(input{of: c}) {
		t.unwatch = append(t.unwatch, c.Watch(func(value.Change) { t.invalidate() }))
	}
}

// readMembers is read for a value that may be no container.
func (t *tracked) readMembers(v value.Value) {
	if t == nil {
		return
	}
	if c, ok := v.(value.Container); ok {
		t.read(c)
	}
}

// readForEdit notes what the outcome of an `update` depends on. To add to a container is to read it, so a view that
// would add more on each run is found out.
func (t *tracked) readForEdit(target value.Container, change edit.Edit) {
	if t == nil {
		return
	}
	t.readMembers(change.Source)
	adds := []edit.Action{edit.Append, edit.Prepend, edit.InsertBefore, edit.InsertAfter}
	if change.Operator != 0 || slices.Contains(adds, change.Action) {
		t.read(target)
	}
}

// readAll notes v and all that it holds.
func (t *tracked) readAll(v value.Value) {
	if t != nil {
		t.watchAll(v)
	}
}

func (t *tracked) watchAll(v value.Value) {
	pending := []value.Value{v}
	for len(pending) > 0 {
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

// readVolatile notes something that changes unannounced, such as the time, and so must be polled.
func (t *tracked) readVolatile() {
	if t != nil {
		t.co.responsive.polled[t] = true
		t.co.responsive.startPolling(t.co.runner)
	}
}

// startPolling sets the alarm for one poll. An expression that is still volatile sets it again.
func (r *responsive) startPolling(on *runner) {
	const period = 100 * time.Millisecond
	if r.poll != nil {
		return
	}
	r.poll = on.after(period, true, func() {
		r.poll = nil
		for t := range r.polled {
			t.invalidate()
		}
	})
}

// readDocument notes the whole document. For the fields among the nodes, it also has the browser report
// what the visitor types.
func (t *tracked) readDocument(nodes []*edom.Node) {
	if t == nil || t.co.document() == nil {
		return
	}
	co := t.co
	co.responsive.onDocument[t] = true
	for _, n := range nodes {
		if !browser.IsField(n) {
			continue
		}
		filter := render.Filter{Type: "input", Node: n}
		co.responsive.fieldReads++
		co.runner.listen(co.page, filter, +1)
		t.unwatch = append(t.unwatch, func() {
			co.responsive.fieldReads--
			co.runner.listen(co.page, filter, -1)
		})
	}
}

// DependOn implements lib.Env.
func (co *coroutine) DependOn(entity value.Observable, event string) error {
	t := co.tracking
	if t == nil {
		return nil
	}
	stop, err := entity.Observe(event, entityReader{t})
	if err != nil {
		return err
	}
	session := co.runner.session
	session.hold() // The event may come at any time.
	co.responsive.entityReads++
	t.unwatch = append(t.unwatch, func() {
		stop()
		co.responsive.entityReads--
		session.release()
	})
	return nil
}

// An entityReader makes a tracked expression stale when an entity has an event. Any goroutine may use it.
type entityReader struct{ tracked *tracked }

// Emit implements [value.Listener].
func (r entityReader) Emit(string, value.Value) <-chan struct{} {
	noted := make(chan struct{})
	r.tracked.co.runner.post(func() {
		if !r.tracked.hasEnded() {
			r.tracked.markStale()
		}
		close(noted)
	})
	return noted
}

// End implements [value.Listener].
func (entityReader) End() {}
