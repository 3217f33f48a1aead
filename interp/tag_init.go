package interp

import (
	"strings"

	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/interp/value"
)

func runInit(f *frame) error {
	s, err := f.destinationFor()
	if err != nil {
		return err
	}
	e := f.elem
	if e.at == nil && e.as != nil && s.frame == nil && f.co.isHandlingEvent() {
		s = f.destinationInHandler(s)
	}
	via, err := e.via.text(f)
	if err != nil {
		return err
	}
	var v value.Value
	switch {
	case e.from != nil && via == "LOAD":
		v, err = f.loadModule()
	case e.from != nil && e.has(async) && s.name != "" && s.frame == nil:
		return f.initLater(s)
	case e.from != nil:
		v, err = f.fetchOrContent()
	case e.with == nil && e.on != nil:
		v, err = e.on.value(f)
	case e.with == nil && e.content == nil:
		f.result = value.Undefined
		return nil // It has no value to bind; checkElement notes that.
	default:
		v, err = f.source()
	}
	if err != nil {
		return err
	}
	v, err = f.asSet(v)
	if err != nil {
		return err
	}
	f.co.bind(s, v)
	f.result = v
	return nil
}

// destinationInHandler says where an `init` without `at` binds its variable while an event is handled.
//
// Ordinarily it makes a variable of its own, which hides an outer one of the same name. It changes the outer
// one instead if it removes the variable (section 2.5.11), or if something responsive shows it (section 2.7):
//
//	<init as "name" with "Ann" />
//	<p hvml:responsively>$name</p>
//	<observe on "p" for "click"><init as "name" with "Bob" /></observe>
//
// After a click, the page shows "Bob". Without `responsively`, $name would be "Bob" only in the handler.
func (f *frame) destinationInHandler(own destination) destination {
	removes := f.elem.with != nil && f.elem.with.constant == value.Undefined
	b := f.findStatic(own.name)
	// A view or a component may run while an event is handled, without being part of the handler.
	isInHandler := f.owner == nil || f.co.drawing == nil && f.topmost().delivery != nil
	if b == nil || !isInHandler {
		return own
	}
	isShown := len(b.readers) > 0 || b.owner == nil && len(f.co.runner.readers[own.name]) > 0
	if removes || isShown {
		return f.destinationOf(b, own.name)
	}
	return own
}

// loadModule serves via="LOAD". The module's name is `for`, or else `from`.
func (f *frame) loadModule() (value.Value, error) {
	name, err := f.elem.forWhat.text(f)
	if name == "" && err == nil {
		name, err = f.elem.from.text(f)
	}
	if err != nil {
		return nil, err
	}
	v, err := f.co.engine().module(name)
	if err != nil {
		return nil, err
	}
	return value.Copy(v), nil
}

// asSet makes a set of v if the element says `uniquely` or `against`.
func (f *frame) asSet(v value.Value) (value.Value, error) {
	e := f.elem
	wantsSet := e.has(uniquely) || e.against != nil
	if !wantsSet || v == value.Undefined {
		return v, nil
	}
	keys, err := e.against.text(f)
	if err != nil {
		return nil, err
	}
	set := value.NewSet(strings.Fields(keys), e.has(caseless))
	return set, f.editor().AddAll(set, edit.Members(v))
}

// initLater binds the content, if any, and the resource once it has come.
func (f *frame) initLater(s destination) error {
	initial, err := f.evalContent()
	if initial != nil {
		initial, err = f.asSet(initial)
	}
	if err != nil {
		return err
	}
	f.result = value.Undefined
	if initial != nil {
		f.co.bindAndRepeat(s, initial)
		f.result = initial
	}
	prepared, err := f.prepareLater(s)
	if err != nil {
		return err
	}
	return f.fetchLater(s, prepared, func(f *frame, r *resource) (value.Value, error) {
		v, err := f.valueOf(r)
		if err != nil {
			return nil, err
		}
		return f.asSet(v)
	})
}
