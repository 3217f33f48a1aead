package interp

import (
	"slices"
	"time"

	"github.com/hvml-live/hvml/internal/dom/browser"
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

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

const pollPeriod = 100 * time.Millisecond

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
