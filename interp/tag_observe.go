package interp

import (
	"reflect"
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/event"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// runObserve registers an observer. The element's children are its handler, and run when an event comes.
func runObserve(f *frame) (err error) {
	e := f.elem
	o := &observer{
		co:         f.co,
		elem:       e,
		invocation: f.invocation,
		iteration:  f.iteration.keep(),
		owner:      f.owner,
		pos:        slices.Clone(f.outer().pos),
	}
	o.subject, o.on, err = f.subject()
	if err != nil {
		return err
	}
	o.pattern, err = f.eventPattern()
	if err != nil {
		return err
	}
	o.in, err = e.in.value(f)
	if err != nil {
		return err
	}
	o.with, err = e.with.value(f)
	if err != nil {
		return err
	}
	if e.with != nil {
		_, err = asGroup(o.with)
		if err != nil {
			return f.raise(e.with.place, err)
		}
	}
	o.content, err = f.evalContent()
	if err != nil {
		return err
	}
	s, err := f.destinationFor()
	if err != nil {
		return err
	}
	if len(o.keys) == 0 {
		return nil // An empty collection of elements has no events.
	}
	f.co.addObserver(o)
	if err = f.subscribe(o); err != nil {
		o.cancel()
		return err
	}
	f.owner.hold(o)
	f.co.bind(s, o)
	return nil
}

// eventPattern evaluates `for`. Without one, every event matches.
func (f *frame) eventPattern() (*event.Pattern, error) {
	a := f.elem.forWhat
	switch {
	case a == nil:
		return event.ParsePattern("*")
	case a.event != nil:
		return a.event, nil
	}
	text, err := a.text(f)
	if err != nil {
		return nil, err
	}
	p, err := event.ParsePattern(text)
	return p, f.raise(a.place, err)
}

// subject evaluates what `observe` or `forget` is about: a variable, elements, a container or an entity. It
// also returns the value of `on`, which is nil for a variable.
func (f *frame) subject() (s subject, on value.Value, err error) {
	e := f.elem
	variable := e.against
	if variable == nil && e.on == nil && e.as == nil {
		variable = e.at // Older revisions name the variable with `at`.
	}
	if variable != nil {
		name, err := variable.text(f)
		return subject{keys: []any{variableKey(name)}}, nil, err
	}
	if e.on == nil {
		name := exc.InvalidValue
		if e.tag == "forget" {
			name = exc.ArgumentMissed
		}
		return s, nil, name.New(`<%s> needs "on" or "against"`, e.tag)
	}
	on, err = e.on.value(f)
	if err != nil {
		return s, nil, err
	}
	c, isCollection := on.(*doc.Collection)
	switch {
	case isCollection:
		for _, n := range c.Items {
			s.keys = append(s.keys, n)
		}
	case on.Kind() == value.KindString:
		selector, err := parseSelector(on)
		s.selector = &selector
		s.keys = []any{anySelector{}}
		if u := f.use(); u != nil {
			s.keys[0] = u
		} else if selector.ID() != "" {
			s.keys[0] = idKey(selector.ID())
		}
		return s, on, f.raise(e.on.place, err)
	case on == value.Null && e.tag == "forget":
		// There is nothing to forget, as when a stream that was never opened is tidied up.
	case !canHaveEvents(on):
		err := exc.WrongDataType.New(`%s has no events; to observe a variable, write against="name"`, article(on))
		return s, nil, f.raise(e.on.place, err)
	default:
		s.keys = []any{on}
	}
	return s, on, nil
}

// canHaveEvents reports whether v has an identity, under which its observers can be kept in a map.
func canHaveEvents(v value.Value) bool {
	return v.Kind() >= value.KindArray && reflect.TypeOf(v).Comparable()
}

func runForget(f *frame) error {
	s, _, err := f.subject()
	if err != nil {
		return err
	}
	p, err := f.eventPattern()
	if err != nil {
		return err
	}
	for _, key := range s.keys {
		for _, o := range slices.Clone(f.co.observers[key]) {
			sameSelector := s.selector == nil || s.selector.String() == o.selector.String()
			coversEvents := p.String() == o.pattern.String() || p.Matches(o.pattern.String())
			if sameSelector && coversEvents && o.owner.innermostUse() == f.use() {
				o.cancel()
			}
		}
	}
	return nil
}

func runFire(f *frame) error {
	on, err := f.required(f.elem.on, "on")
	if err != nil {
		return err
	}
	if f.elem.forWhat == nil {
		return f.missing("for")
	}
	name, err := f.elem.forWhat.text(f)
	if err != nil {
		return err
	}
	payload, err := f.source()
	if err != nil {
		return err
	}
	if payload == nil {
		payload = value.Undefined
	}
	if namesElements(on) {
		var nodes []*edom.Node
		_, nodes, err = f.elements(f.elem.on, on, nil)
		for _, n := range nodes {
			for _, co := range f.co.page.members {
				co.enqueue(&queuedEvent{name: name, payload: payload, node: n})
			}
		}
		return err
	}
	if !canHaveEvents(on) {
		return exc.WrongDataType.New("%s cannot have events", article(on))
	}
	// This coroutine gets the event even if it has no observer yet, as it may make one later in the same run.
	f.co.enqueue(&queuedEvent{name: name, payload: payload, source: on})
	if on == value.Value(f.co.engine().tables.crtn) {
		return nil // $CRTN is one value, but to each coroutine it stands for that coroutine alone.
	}
	for _, other := range f.co.runner.coroutines {
		if other != f.co && len(other.observers[on]) > 0 {
			other.enqueue(&queuedEvent{name: name, payload: payload, source: on})
		}
	}
	return nil
}
