package interp

import (
	"unsafe"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// recordSize is about what an observer, a tracked expression, a channel or a piece of awaited work
// takes, apart from the values that it holds.
const recordSize = 512

// measure estimates the bytes that the runner's programs can still reach. Any new place in which a
// program can keep values must be added here, or it escapes --max-data.
func (r *runner) measure() int {
	s := newSizer(r)
	s.addRunner()
	for _, co := range r.coroutines {
		if co.responsive != nil {
			co.responsive.sweep()
		}
		s.addCoroutine(co)
	}
	s.addPending()

	// What has been captured comes last, because much of it is shared with what was counted above.
	s.skipsCountedTexts = true
	for _, co := range r.coroutines {
		s.addCaptured(co)
	}
	s.addPending()
	return s.size
}

// A holder is an entity that keeps data of its own.
type holder interface {
	value.Value
	HeldBytes() int
}

// A sizer adds up the sizes of values. It counts each container and entity once, however many places
// hold it.
type sizer struct {
	runner  *runner
	size    int               // the bytes so far
	pending []value.Container // met, but their members not yet counted; a list, as data may nest deeply

	// What has been counted already.
	seen       map[value.Value]bool
	promises   map[*promise]bool
	frames     map[*frame]bool
	iterations map[*iteration]bool
	blocks     map[*block]bool
	texts      map[unsafe.Pointer]bool // long strings, by the address of their bytes

	// A string is ordinarily counted in each place that holds it. But every row of a list captures what
	// the loop round it was given, so among captured values a long string is counted once.
	skipsCountedTexts bool
}

func newSizer(r *runner) *sizer {
	return &sizer{
		runner:     r,
		seen:       map[value.Value]bool{},
		promises:   map[*promise]bool{},
		frames:     map[*frame]bool{},
		iterations: map[*iteration]bool{},
		blocks:     map[*block]bool{},
		texts:      map[unsafe.Pointer]bool{},
	}
}

// addRunner adds what the runner's coroutines share.
func (s *sizer) addRunner() {
	r := s.runner
	s.size += r.workspace.size()
	for name, b := range r.variables {
		s.add(b.value, value.String(name))
	}
	for _, ch := range r.channels {
		s.add(ch.items...)
		s.size += recordSize
	}
	if state, ok := r.slots[runnerStateKey{}].(*runnerState); ok {
		s.add(state.user)
	}
	for _, slot := range r.slots {
		if held, ok := slot.(interface{ HeldBytes() int }); ok {
			s.size += held.HeldBytes()
		}
		// What is open takes memory even after the program has dropped it.
		if open, ok := slot.(interface{ Entities() []value.Value }); ok {
			s.add(open.Entities()...)
		}
	}
}

// addCoroutine adds a coroutine's variables, events, document and stack.
func (s *sizer) addCoroutine(co *coroutine) {
	s.add(co.request, co.result)
	for name, named := range co.statics.byName {
		for _, b := range named.bindings {
			s.add(b.value, value.String(name))
		}
	}
	for _, object := range co.objects {
		s.add(object)
	}
	for _, e := range co.queue {
		s.add(e.payload)
	}
	for _, o := range co.allObservers() {
		s.add(o.on, o.content)
	}
	if co.timers != nil {
		s.add(co.timers.set)
	}
	if co.ownsPage() && co.page.Doc != nil {
		s.size += co.page.Doc.Size()
	}
	if fb := co.fiber; fb != nil {
		s.add(fb.values...)
		for _, f := range fb.frames[:fb.used] {
			s.addFrame(f)
		}
	}
	s.size += recordSize * (co.observing.live + co.responsive.count())
	for _, waiting := range co.awaited {
		s.size += recordSize * len(waiting)
	}
}

// addCaptured adds what a coroutine's observers and tracked expressions keep of stacks that have gone.
func (s *sizer) addCaptured(co *coroutine) {
	for _, o := range co.allObservers() {
		s.addIteration(o.iteration)
		s.addBlock(o.owner)
	}
	if co.responsive == nil {
		return
	}
	for t := range co.responsive.all {
		s.addStack(t.frame)
		if t.view != nil {
			s.addInputs(t)
			s.addView(t.view)
		}
	}
	for _, h := range co.responsive.anchored {
		if u, ok := h.(*use); ok {
			s.addUse(u)
		}
	}
}

// addStack adds a stack that has been captured.
func (s *sizer) addStack(f *frame) {
	s.addIteration(f.iteration)
	for ; f != nil && !s.frames[f]; f = f.parent {
		s.frames[f] = true
		s.size += frameSize - 3*valueSize // addFrame counts its result, content and input
		s.addFrame(f)
		if f.delivery != nil {
			s.add(f.delivery.event.payload)
		}
	}
}

func (s *sizer) addIteration(it *iteration) {
	for ; it != nil && !s.iterations[it]; it = it.outer {
		s.iterations[it] = true
		for _, v := range it.variables {
			s.add(v.binding.value)
		}
	}
}

func (s *sizer) addFrame(f *frame) {
	// A frame starts with its parent's `$?`. A string must not be counted again at every level.
	isParentsText := f.parent != nil && f.result.Kind() == value.KindString && f.result == f.parent.result
	if !isParentsText {
		s.add(f.result)
	}
	s.add(f.content, f.input)
	s.addObjects(f.temps, f.keys)
	s.addBlock(f.owner)
	for _, p := range f.passed {
		s.add(p.value)
	}
}

// add counts values, any of which may be nil. The members of containers are left to addPending.
func (s *sizer) add(values ...value.Value) {
	for _, v := range values {
		s.size += valueSize
		wasCounted := s.noteText(v)
		if wasCounted && s.skipsCountedTexts {
			continue
		}
		switch v := v.(type) {
		case value.Container:
			if !s.seen[v] {
				s.seen[v] = true
				s.pending = append(s.pending, v)
			}
		case *markup.String:
			s.size += v.Len()
			if len(v.Holes) > 0 {
				s.size += v.Len() // it keeps what was put into it, as well as the whole text
				s.addKept(v.Holes)
			}
		case *group:
			s.addBlock(v.owner)
		case *doc.Collection:
			s.size += 8 * v.Len() // a pointer to each node
		case *doc.Loaded:
			s.size += v.Doc.Size()
		case *coroutineRef:
			s.addPromise(v.promise)
		case lib.Function:
			s.add(v.Captured()...)
		case *browserEvent:
			s.addObjects(v.details, v.built)
		case *bound:
			s.size += v.remembered
		case holder:
			if !s.seen[v] {
				s.seen[v] = true
				s.size += v.HeldBytes()
			}
		case value.String, value.Bytes, value.BigInt, markup.URLEncoded:
			size, _ := value.Size(v, unlimited)
			s.size += size
		}
	}
}

// addObjects passes over nil pointers, which as values would not be nil.
func (s *sizer) addObjects(objects ...*value.Object) {
	for _, object := range objects {
		if object != nil {
			s.add(object)
		}
	}
}

// addPromise adds a promise's result, unless it is another runner's and so must not be read here.
func (s *sizer) addPromise(p *promise) {
	if p != nil && p.runner == s.runner && !s.promises[p] {
		s.promises[p] = true
		s.add(p.value)
	}
}

// addPending adds the members of all the containers that have been met, and of those in them.
func (s *sizer) addPending() {
	for len(s.pending) > 0 {
		c := s.pending[len(s.pending)-1]
		s.pending = s.pending[:len(s.pending)-1]
		s.size += 2 * valueSize // the container itself
		if object, ok := c.(*value.Object); ok {
			for key := range object.All() {
				s.size += len(key)
			}
		}
		for item := range c.Values() {
			s.add(item)
		}
	}
}

// noteText remembers v if it is a long string, and reports whether it had been met before.
func (s *sizer) noteText(v value.Value) (wasCounted bool) {
	address := textAddress(v)
	if address == nil {
		return false
	}
	wasCounted = s.texts[address]
	s.texts[address] = true
	return wasCounted
}

// textAddress identifies the memory of a string that is worth remembering. It is nil for other values.
// The address is only compared, and never followed.
func textAddress(v value.Value) unsafe.Pointer {
	const short = 256
	var text string
	switch v := v.(type) {
	case *markup.String:
		return unsafe.Pointer(v)
	case value.String:
		text = string(v)
	case value.Bytes:
		text = string(v)
	}
	if len(text) <= short {
		return nil
	}
	return unsafe.Pointer(unsafe.StringData(text))
}
