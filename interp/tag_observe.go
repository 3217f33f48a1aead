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

func runObserve(f *frame) (err error) {
	e := f.elem
	o := &observer{co: f.co, elem: e, invocation: f.invocation, iteration: f.iteration.keep(), pos: slices.Clone(f.outer().pos)}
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
	if err != nil || len(o.keys) == 0 {
		return err
	}
	f.co.addObserver(o)
	if err = f.subscribe(o); err != nil {
		o.cancel()
		return err
	}
	f.co.bind(s, o)
	return nil
}

func (f *frame) eventPattern() (*event.Pattern, error) {
	a := f.elem.forWhat
	switch {
	case a == nil:
		return event.ParsePattern("*")
	case a.event != nil:
		return a.event, nil
	}
	text, err := f.elem.forWhat.text(f)
	if err != nil {
		return nil, err
	}
	p, err := event.ParsePattern(text)
	return p, f.raise(f.elem.forWhat.place, err)
}

// subject reads what `observe`, `forget` or `fire` is about.
func (f *frame) subject() (s subject, on value.Value, err error) {
	e := f.elem
	variable := e.against
	if variable == nil && e.on == nil && e.as == nil {
		variable = e.at // as older revisions say it
	}
	if variable != nil {
		name, err := variable.text(f)
		return subject{keys: []any{variableKey(name)}}, nil, err
	}
	if e.on == nil {
		return s, nil, exc.InvalidValue.New(`<%s> needs "on" or "against"`, e.tag)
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
		s.keys, s.selector = []any{anySelector{}}, &selector
		if selector.ID() != "" {
			s.keys[0] = idKey(selector.ID())
		}
		return s, on, f.raise(e.on.place, err)
	case on.Kind() < value.KindArray || !reflect.TypeOf(on).Comparable():
		return s, nil, f.raise(e.on.place, exc.WrongDataType.New(`%s has no events; to observe a variable, write against="name"`, article(on)))
	default:
		s.keys = []any{on}
	}
	return s, on, nil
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
			if sameSelector && (p.String() == o.pattern.String() || p.Matches(o.pattern.String())) {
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
	} else if payload == nil {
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
	if on.Kind() < value.KindArray || !reflect.TypeOf(on).Comparable() {
		return exc.WrongDataType.New("%s cannot have events", article(on))
	}
	// This coroutine may observe it later in the same run. Each has its own $CRTN.
	f.co.enqueue(&queuedEvent{name: name, payload: payload, source: on})
	for _, other := range f.co.runner.coroutines {
		if other != f.co && len(other.observers[on]) > 0 && on != value.Value(f.co.engine().tables.crtn) {
			other.enqueue(&queuedEvent{name: name, payload: payload, source: on})
		}
	}
	return nil
}
