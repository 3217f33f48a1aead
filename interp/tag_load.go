package interp

import (
	"strings"

	"github.com/hvml-live/hvml/internal/exc"
	"github.com/hvml-live/hvml/internal/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

func runLoad(f *frame) (err error) {
	e := f.elem
	l := &launch{program: f.co.program, base: f.co.settings.base}
	if err = f.findProgram(l); err != nil {
		return err
	}
	if l.request, err = f.evalContent(); l.request == nil && err == nil && e.with != nil {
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
	url, err := e.from.text(f)
	if err != nil {
		return err
	}
	if url, l.body, _ = strings.Cut(url, "#"); url != "" {
		var r *resource
		if r, err = f.fetchFrom(url); err == nil {
			l.program, err = f.programOf(r, "program", syntax.Parse)
			l.base = r.folder()
		}
		if err == nil || e.on == nil || !f.silently || exc.IsFatal(err) {
			return err
		}
		l.body, l.base = "", f.co.settings.base
	} else if e.on == nil {
		return nil
	}
	code, err := e.on.text(f)
	if err == nil {
		l.program, err = f.compileCached(cacheKey{"program", "<load> at " + e.String()}, []byte(code), syntax.Parse)
	}
	return err
}

// findWindow reads `onto`.
func (f *frame) findWindow(l *launch, r *runner) error {
	onto, err := f.elem.onto.text(f)
	if err != nil {
		return err
	}
	kind, name, typed := strings.Cut(onto, ":")
	if !typed {
		kind, name = "plainwin", onto
		if onto == "" || onto == "_null" || onto == "_self" || onto == "_inherit" {
			kind = strings.TrimPrefix(onto, "_")
		}
	}
	own := f.co.page
	switch kind {
	case "", "null":
	case "inherit", "self":
		if r != f.co.runner {
			return f.raise(f.elem.onto.place, exc.NotAllowed.New("a coroutine of another runner cannot use this page"))
		}
		if kind == "inherit" {
			l.inherits = own
		} else {
			l.window, l.title, l.shown = own.Window, own.Title, own.owner.launch.shown
		}
	case "plainwin", "widget":
		name, _, _ = strings.Cut(name, "@")
		if !syntax.IsName(name) {
			return f.raise(f.elem.onto.place, exc.BadName.New("%.40q cannot name a page", name))
		}
		if l.window, l.shown, l.title = name, true, pageTitle(l.request, name); r == f.co.runner {
			l.window = r.windowNamed(name)
		}
	default:
		return f.raise(f.elem.onto.place, exc.BadName.New("%.40q is not null:, inherit:, self:, plainwin: or widget:", kind+":"))
	}
	return nil
}

// windowNamed resolves the reserved names of pages.
func (r *runner) windowNamed(name string) string {
	switch name {
	case "_first":
		return ""
	case "_last", "_active":
		newest := 0
		name = ""
		for window, stack := range r.windows {
			if len(stack) > 0 && stack[0].ID > newest {
				name, newest = window, stack[0].ID
			}
		}
	}
	return name
}

func pageTitle(request value.Value, fallback string) string {
	for _, key := range [...]string{"_renderer", "title"} {
		object, ok := request.(*value.Object)
		if !ok {
			return fallback
		}
		request, _ = object.Get(key)
	}
	if title, ok := value.AsString(request); ok {
		return title
	}
	return fallback
}
