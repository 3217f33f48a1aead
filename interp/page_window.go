package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// A window is known by "name", or in a group by "name@group". The browser's tab
// is "". A browser is one workspace, so every name of a workspace means it.

// findWindow reads `onto` (section 2.5.17).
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
			l.window, l.title, l.hasWindow = own.Window, own.Title, own.owner.launch.hasWindow
		}
	case "plainwin", "widget":
		name, group, err := parsePageName(name, groupOfWindow(own.Window))
		if err != nil {
			return f.raise(f.elem.onto.place, err)
		}
		l.window, l.hasWindow, l.title = name, true, pageTitle(l.request, name)
		if r == f.co.runner {
			l.window = r.windowNamed(name, group)
		}
	default:
		return f.raise(f.elem.onto.place, exc.BadName.New("%.40q is not null:, inherit:, self:, plainwin: or widget:", kind+":"))
	}
	return nil
}

// parsePageName reads "name@workspace/group". A reserved name that gives no
// group is about the program's own.
func parsePageName(text, ownGroup string) (name, group string, err error) {
	name, group, grouped := strings.Cut(text, "@")
	workspace, rest, placed := strings.Cut(group, "/")
	if placed {
		group = rest
	}
	switch {
	case !syntax.IsName(name), placed && !syntax.IsName(workspace), grouped && (group == "" || !syntax.IsName("_"+group)):
		return "", "", exc.BadName.New("%.60q is not NAME, NAME@GROUP or NAME@WORKSPACE/GROUP", text)
	case !grouped && isReservedName(name):
		group = ownGroup
	case !placed && (group == "_default" || isReservedName(group)): // a workspace alone
		group = ""
	}
	return name, group, nil
}

func isReservedName(name string) bool {
	return name == "_first" || name == "_last" || name == "_active"
}

func groupOfWindow(window string) string {
	_, group, _ := strings.Cut(window, "@")
	return group
}

// windowNamed resolves a page's name. Once the program has laid out groups, one
// that is not among them means the first.
func (r *runner) windowNamed(name, group string) string {
	if group != "" && len(r.groups) > 0 && !slices.Contains(r.groups, group) {
		group = r.groups[0]
	}
	if isReservedName(name) {
		var best *page
		for window, stack := range r.windows {
			if len(stack) > 0 && groupOfWindow(window) == group && (best == nil || stack[0].outranks(best, name)) {
				best = stack[0]
			}
		}
		if best != nil {
			return best.Window
		}
	}
	if group == "" {
		return name
	}
	return name + "@" + group
}

// outranks reports whether a reserved name means p's window rather than other's.
func (p *page) outranks(other *page, reserved string) bool {
	switch reserved {
	case "_first":
		return p.ID < other.ID
	case "_last":
		return p.ID > other.ID
	}
	return p.activated > other.activated
}

// activate notes that a window has been opened or has got the focus.
func (r *runner) activate(window string) {
	if stack := r.windows[window]; len(stack) > 0 {
		r.activations++
		stack[0].activated = r.activations
	}
}

// closePage ends the programs of a dialog's page, once they have been told.
func (r *runner) closePage(p *page) {
	r.notify(p, "pageClosed")
	for _, co := range p.members {
		co.enqueue(&queuedEvent{work: func() error { co.exited = true; return nil }})
	}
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
