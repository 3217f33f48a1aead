package interp

import (
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

func runLoad(f *frame) (err error) {
	e := f.elem
	l := &launch{program: f.co.program, base: f.co.settings.base}
	if err = f.findProgram(l); err != nil {
		return err
	}
	l.request, err = f.evalContent()
	if l.request == nil && err == nil && e.with != nil {
		l.request, err = e.with.value(f)
	}
	if err != nil {
		return err
	}
	within, err := e.within.text(f)
	if err != nil {
		return err
	}
	r, err := f.co.runnerNamed(within, false)
	if err != nil {
		return err
	}
	if err = f.findWindow(l, r); err != nil {
		return err
	}
	return f.startChild(r, l)
}

// findProgram reads `from`, or else the code in `on`.
func (f *frame) findProgram(l *launch) error {
	e := f.elem
	if e.from == nil && e.on == nil {
		return exc.NoData.New(`<load> needs "from" or "on"`)
	}
	url, err := e.from.url(f)
	if err != nil {
		return err
	}
	url, l.body, _ = strings.Cut(url, "#")
	if url != "" {
		var r *resource
		r, err = f.fetchFrom(url)
		if err == nil {
			l.program, err = f.programOf(r, asProgram, syntax.Parse)
			l.base = r.folder()
		}
		if err == nil || e.on == nil || !f.silently || exc.IsFatal(err) {
			return err
		}
		l.body, l.base = "", f.co.settings.base
	} else if e.on == nil {
		return nil
	}
	code, err := e.on.value(f)
	if err == nil {
		l.program, err = f.programIn(code)
	}
	return f.raise(e.on.place, err)
}

// programIn compiles the author's part of a string. What was put into the string
// reaches the program as values, and never passes through the parser.
func (f *frame) programIn(code value.Value) (*Program, error) {
	key := cacheKey{asCode, "<load> at " + f.elem.String()}
	s, authored := code.(*markup.String)
	switch {
	case code.Kind() != value.KindString:
		return nil, exc.WrongDataType.New(`"on" must be a program's code, not %s`, article(code))
	case f.co.engine().options.TrustMarkup:
		return f.compileCached(key, []byte(value.Stringify(code)), syntax.Parse)
	case !authored:
		return nil, exc.NotAllowed.New(`this string was computed, so it is not run as code; write the code in the program, or use "from"`)
	}
	marked := s.Join(func(i int, _ markup.Hole) string { return syntax.ValueMark(i) })
	shared, err := f.compileCached(key, []byte(marked), syntax.ParseMarked)
	if err != nil {
		return nil, err
	}
	program := *shared
	program.values = s.Holes
	return &program, nil
}

// bindValues gives a program from programIn the values that its marks stand for.
func (co *coroutine) bindValues() {
	for i, hole := range co.program.values {
		v, err := syntax.ParseData(hole.JSON())
		if err != nil { // a string has no JSON
			v = value.String(hole.Text)
		}
		co.bind(destination{name: syntax.ValueName(i)}, v)
	}
}
