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

// findProgram sets the program that l is to run. It comes from `from`, or else is the code in `on`. Under
// `silently`, the code also stands in for a file that cannot be loaded. A `from` that is only "#id" names
// another body of the running program.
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
		err := f.fetchProgram(l, url)
		fallsBack := err != nil && e.on != nil && f.silently && !exc.IsFatal(err)
		if !fallsBack {
			return err
		}
		l.body = ""
	}
	if e.on == nil {
		return nil
	}
	code, err := e.on.value(f)
	if err == nil {
		l.program, err = f.programIn(code)
	}
	return f.raise(e.on.place, err)
}

func (f *frame) fetchProgram(l *launch, url string) error {
	r, err := f.fetchFrom(url)
	if err != nil {
		return err
	}
	program, err := f.programOf(r, asProgram, syntax.Parse)
	if err != nil {
		return err
	}
	l.program = program
	l.base = r.folder()
	return nil
}

// programIn compiles the code in a string. Only what the author wrote is parsed. Each value that was put into
// the string is replaced by a mark, which reads a variable that bindValues sets. So a visitor's text cannot
// become code, and the compiled program serves for any values.
func (f *frame) programIn(code value.Value) (*Program, error) {
	key := cacheKey{asCode, "<load> at " + f.elem.String()}
	s, authored := code.(*markup.String)
	switch {
	case code.Kind() != value.KindString:
		return nil, exc.WrongDataType.New(`"on" must be a program's code, not %s`, article(code))
	case f.co.engine().options.TrustMarkup:
		return f.co.compileCached(key, []byte(value.Stringify(code)), syntax.Parse)
	case !authored:
		return nil, exc.NotAllowed.New(
			`this string was computed, so it is not run as code; write the code in the program, use "from", ` +
				"or give --trust-markup")
	}
	marked := s.Join(func(i int, _ markup.Hole) string { return syntax.ValueMark(i) })
	shared, err := f.co.compileCached(key, []byte(marked), syntax.ParseMarked)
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
		if err != nil { // The hole held a string, of which it keeps only the text.
			v = value.String(hole.Text)
		}
		co.bind(destination{name: syntax.ValueName(i)}, v)
	}
}
