package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// maxExpansions bounds how deeply templates and bound expressions nest. One may refer to itself, and each
// level takes much of Go's stack.
const maxExpansions = 200

// A template is an `archetype` or `archedata`. It is evaluated where it is
// used, with the variables in sight there.
type template struct {
	eval    expr
	plain   bool     // it gives text rather than markup
	content *element // whose content it is; nil if it was loaded
}

func (*template) Kind() value.Kind { return value.KindNative }

func runTemplate(f *frame) error {
	if f.elem.as == nil {
		return f.missing("name")
	}
	s, err := f.destinationFor()
	if err != nil {
		return err
	}
	t, err := f.loadTemplate()
	if err != nil {
		return err
	}
	if f.elem.tag == "archetype" {
		kind, err := f.elem.forWhat.text(f)
		if err != nil {
			return err
		}
		t.plain = kind == "plain"
	}
	if f.elem.from != nil && f.elem.has(async) {
		f.co.bindAndRepeat(s, t)
	} else {
		f.co.bind(s, t)
	}
	return nil
}

// loadTemplate reads `src`, and falls back on the element's content.
func (f *frame) loadTemplate() (*template, error) {
	e := f.elem
	if e.from != nil {
		eval, err := f.fetchTemplate()
		if err == nil || e.content == nil || exc.IsFatal(err) {
			return &template{eval: eval}, err
		}
	}
	if e.content == nil {
		return &template{eval: func(*frame) (value.Value, error) { return value.String(""), nil }}, nil
	}
	return &template{eval: e.content, content: e}, nil
}

// expanded returns the value of a template or a bound expression, or else v.
// The keys of `$?` are variables in a template.
func (f *frame) expanded(v value.Value) (value.Value, error) {
	switch t := v.(type) {
	case *bound:
		if eval := t.methods["eval"]; eval != nil {
			return f.evalBound(eval.eval, nil)
		}
	case *template:
		if f.keys == nil {
			f.setKeys(f.outer().readResult())
			defer f.setKeys(nil)
		}
		v, err := f.nested(t.eval)
		if err == nil && t.plain {
			v = value.String(value.Stringify(v))
		}
		return v, err
	}
	return v, nil
}

// nested evaluates a template or a bound expression, within the limits on depth and time.
func (f *frame) nested(eval expr) (value.Value, error) {
	co := f.co
	if co.expansionDepth >= maxExpansions {
		return nil, exc.MaxRecursionDepth.New("templates and bound expressions nest deeper than %d", maxExpansions)
	}
	if err := co.Step(); err != nil {
		return nil, err
	}
	co.expansionDepth++
	defer func() { co.expansionDepth-- }()
	return eval(f)
}

// runAdapt evaluates the template in `with` for `on`, or with `individually` for each of its members.
func runAdapt(f *frame) error {
	on, err := f.required(f.elem.on, "on")
	if err != nil {
		return err
	}
	with, err := f.required(f.elem.with, "with")
	if err != nil {
		return err
	}
	if _, ok := with.(*template); !ok {
		err := exc.WrongDataType.New(`"with" must name an <archedata>, not %s`, article(with))
		return f.raise(f.elem.with.place, err)
	}
	inner := f.co.push(f.elem, f) // In the template, `$?` is the result of the frame above.
	defer f.co.pop()
	adapt := func(v value.Value) (value.Value, error) {
		f.result = v
		return inner.expanded(with)
	}
	c, isContainer := on.(value.Container)
	if !isContainer || !f.elem.has(individually) {
		return f.setResult(adapt(on))
	}
	f.co.tracking.read(c)
	if object, ok := c.(*value.Object); ok {
		adapted := value.NewObject(c.Len())
		for key, v := range object.All() {
			v, err = adapt(v)
			if err != nil {
				return err
			}
			adapted.Set(key, v)
		}
		return f.setResult(adapted, nil)
	}
	adapted := value.NewArray()
	for v := range value.Clone(c).Values() {
		v, err = adapt(v)
		if err != nil {
			return err
		}
		adapted.Append(v)
	}
	return f.setResult(adapted, nil)
}

// isPlainTemplate reports whether e is written <archetype type="plain">.
func (e *element) isPlainTemplate() bool {
	return e.tag == "archetype" && e.forWhat != nil && e.forWhat.constant == value.String("plain")
}
