package interp

import (
	"unsafe"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// measure estimates the bytes that the runner's programs can still reach.
func (r *runner) measure() int {
	const observerSize = 512
	s := sizer{runner: r, seen: map[value.Value]bool{}, outcomes: map[*promise]bool{}}
	s.frames, s.iterations, s.texts = map[*frame]bool{}, map[*iteration]bool{}, map[unsafe.Pointer]bool{}
	for name, b := range r.variables {
		s.add(b.value, value.String(name))
	}
	for _, ch := range r.channels {
		s.add(ch.items...)
		s.size += observerSize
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
	for _, co := range r.coroutines {
		if co.responsive != nil {
			co.responsive.sweep()
		}
		co.addTo(&s)
		s.size += observerSize * (co.observing.live + co.responsive.count())
		for _, waiting := range co.awaited {
			s.size += observerSize * len(waiting)
		}
	}
	s.total()
	s.sharesTexts = true
	for _, co := range r.coroutines {
		co.addCapturedTo(&s)
	}
	return s.total()
}

func (co *coroutine) addTo(s *sizer) {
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
	if co.page != nil && co.page.owner == co && co.page.Doc != nil {
		s.size += co.page.Doc.Size()
	}
	if fb := co.fiber; fb != nil {
		s.add(fb.values...)
		for _, f := range fb.frames[:fb.used] {
			s.addFrame(f)
		}
	}
}

// weighCaptured adds what responsive expressions and observers keep of stacks that have gone.
func (co *coroutine) addCapturedTo(s *sizer) {
	for _, o := range co.allObservers() {
		s.addIteration(o.iteration)
	}
	if co.responsive == nil {
		return
	}
	for t := range co.responsive.all {
		s.addIteration(t.frame.iteration)
		for f := t.frame; f != nil && !s.frames[f]; f = f.parent {
			s.frames[f] = true
			s.size += frameSize - 3*valueSize // addFrame counts its three values
			s.addFrame(f)
			if f.delivery != nil {
				s.add(f.delivery.event.payload)
			}
		}
	}
}

// A holder is an entity that keeps data of its own.
type holder interface {
	value.Value
	HeldBytes() int
}

// A scale weighs values, counting each container and entity once.
type sizer struct {
	runner     *runner
	seen       map[value.Value]bool
	outcomes   map[*promise]bool
	pending    []value.Container
	frames     map[*frame]bool
	iterations map[*iteration]bool
	// texts has the long strings that have been counted, by address. While sharesTexts is set, they
	// are not counted again: every row of a list holds what the loop round it was given.
	texts       map[unsafe.Pointer]bool
	sharesTexts bool
	size        int
}

func (s *sizer) add(values ...value.Value) {
	for _, v := range values {
		s.size += valueSize
		if s.hasCountedText(v) {
			continue
		}
		switch v := v.(type) {
		case value.Container:
			if !s.seen[v] {
				s.seen[v], s.pending = true, append(s.pending, v)
			}
		case *markup.String:
			s.size += v.Len() * min(2, 1+len(v.Holes))
		case *doc.Collection:
			s.size += 8 * v.Len()
		case *doc.Loaded:
			s.size += v.Doc.Size()
		case *coroutineRef:
			if v.promise != nil && v.promise.runner == s.runner && !s.outcomes[v.promise] {
				s.outcomes[v.promise] = true
				s.add(v.promise.value)
			}
		case lib.Function:
			s.add(v.Captured()...)
		case *browserEvent:
			s.addObjects(v.details, v.built)
		case *bound:
			s.size += v.remembered
		case holder:
			if !s.seen[v] {
				s.seen[v], s.size = true, s.size+v.HeldBytes()
			}
		case value.String, value.Bytes, value.BigInt, markup.URLEncoded:
			size, _ := value.Size(v, unlimited)
			s.size += size
		}
	}
}

// hasCountedText notes a long string, and reports whether it is to be passed over.
func (s *sizer) hasCountedText(v value.Value) bool {
	const short = 256
	var address unsafe.Pointer
	switch v := v.(type) {
	case value.String:
		if len(v) > short {
			address = unsafe.Pointer(unsafe.StringData(string(v)))
		}
	case value.Bytes:
		if len(v) > short {
			address = unsafe.Pointer(unsafe.StringData(string(v)))
		}
	case *markup.String:
		address = unsafe.Pointer(v)
	}
	if address == nil || s.texts == nil {
		return false
	}
	counted := s.texts[address]
	s.texts[address] = true
	return counted && s.sharesTexts
}

func (s *sizer) addObjects(objects ...*value.Object) {
	for _, object := range objects {
		if object != nil {
			s.add(object)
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
	if f.parent == nil || f.result.Kind() != value.KindString || f.result != f.parent.result {
		s.add(f.result)
	}
	s.add(f.content, f.input)
	s.addObjects(f.temps, f.keys)
	for _, p := range f.passed {
		s.add(p.value)
	}
}

func (s *sizer) total() int {
	for len(s.pending) > 0 {
		c := s.pending[len(s.pending)-1]
		s.pending, s.size = s.pending[:len(s.pending)-1], s.size+2*valueSize
		if object, ok := c.(*value.Object); ok {
			for key := range object.All() {
				s.size += len(key)
			}
		}
		for item := range c.Values() {
			s.add(item)
		}
	}
	return s.size
}
