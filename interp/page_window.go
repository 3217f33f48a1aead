package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// A window is known by "name", or in a group of windows by "name@group". The browser's tab is "", and
// every other window is a dialog in it. A browser is one workspace, so any name of a workspace means it.

// findWindow reads the `onto` of a `load` (section 2.5.17) into l. The child is to run in r.
func (f *frame) findWindow(l *launch, r *runner) error {
	onto, err := f.elem.onto.text(f)
	if err != nil {
		return err
	}
	kind, name := splitOnto(onto)
	own := f.co.page
	switch kind {
	case "", "null":
		return nil
	case "inherit", "self":
		if r != f.co.runner {
			return f.raise(f.elem.onto.place, exc.NotAllowed.New("a coroutine of another runner cannot use this page"))
		}
		if kind == "inherit" {
			l.inherits = own
			return nil
		}
		l.hasWindow = own.owner.launch.hasWindow
		l.window = own.Window
		l.title = own.Title
		return nil
	case "plainwin", "widget":
		name, group, err := parsePageName(name, groupOfWindow(own.Window))
		if err != nil {
			return f.raise(f.elem.onto.place, err)
		}
		l.hasWindow = true
		l.window = name
		l.title = pageTitle(l.request, name)
		if r == f.co.runner { // another runner's windows must not be read from here
			l.window = r.windowNamed(name, group)
		}
		return nil
	}
	err = exc.BadName.New("%.40q is not null:, inherit:, self:, plainwin: or widget:", kind+":")
	return f.raise(f.elem.onto.place, err)
}

// splitOnto takes "kind:name" apart. The kind may be left out: "_self" is "self:", and an ordinary name
// is that of a plain window.
func splitOnto(onto string) (kind, name string) {
	if kind, name, ok := strings.Cut(onto, ":"); ok {
		return kind, name
	}
	switch onto {
	case "", "_null", "_self", "_inherit":
		return strings.TrimPrefix(onto, "_"), ""
	}
	return "plainwin", onto
}

// parsePageName reads "name", "name@group" or "name@workspace/group". A reserved name without a group,
// such as "_last", means a window of ownGroup.
func parsePageName(text, ownGroup string) (name, group string, err error) {
	name, group, hasGroup := strings.Cut(text, "@")
	workspace, afterSlash, hasWorkspace := strings.Cut(group, "/")
	if hasWorkspace {
		group = afterSlash
	}
	badWorkspace := hasWorkspace && !syntax.IsName(workspace)
	badGroup := hasGroup && (group == "" || !syntax.IsName("_"+group)) // a group may start with a digit
	if !syntax.IsName(name) || badWorkspace || badGroup {
		return "", "", exc.BadName.New("%.60q is not NAME, NAME@GROUP or NAME@WORKSPACE/GROUP", text)
	}
	switch {
	case !hasGroup && isReservedName(name):
		return name, ownGroup, nil
	case !hasWorkspace && (group == "_default" || isReservedName(group)): // it names a workspace after all
		return name, "", nil
	}
	return name, group, nil
}

// isReservedName reports whether name picks one of the windows that exist, instead of naming one.
func isReservedName(name string) bool {
	return name == "_first" || name == "_last" || name == "_active"
}

func groupOfWindow(window string) string {
	_, group, _ := strings.Cut(window, "@")
	return group
}

// windowNamed returns the window that a name in a group stands for. Once the program has laid out
// groups, one that is not among them means the first.
func (r *runner) windowNamed(name, group string) string {
	if group != "" && len(r.groups) > 0 && !slices.Contains(r.groups, group) {
		group = r.groups[0]
	}
	if isReservedName(name) {
		if p := r.pickWindow(name, group); p != nil {
			return p.Window
		}
	}
	if group == "" {
		return name
	}
	return name + "@" + group
}

// pickWindow returns the oldest page of the window that a reserved name means, or nil if the group has
// no windows.
func (r *runner) pickWindow(reserved, group string) *page {
	var best *page
	for window, stack := range r.windows {
		if len(stack) == 0 || groupOfWindow(window) != group {
			continue
		}
		if best == nil || stack[0].outranks(best, reserved) {
			best = stack[0]
		}
	}
	return best
}

// outranks reports whether a reserved name means p's window rather than other's.
func (p *page) outranks(other *page, reserved string) bool {
	switch reserved {
	case "_first":
		return p.ID < other.ID
	case "_last":
		return p.ID > other.ID
	}
	return p.lastActivation > other.lastActivation
}

// activate notes that a window has been opened or has got the focus.
func (r *runner) activate(window string) {
	if stack := r.windows[window]; len(stack) > 0 {
		r.activationCount++
		stack[0].lastActivation = r.activationCount
	}
}

// pageTitle returns what will be the child's $REQ._renderer.title, if that is a string.
func pageTitle(request value.Value, fallback string) string {
	v := request
	for _, key := range [...]string{"_renderer", "title"} {
		object, ok := v.(*value.Object)
		if !ok {
			return fallback
		}
		v, _ = object.Get(key)
	}
	if title, ok := value.AsString(v); ok {
		return title
	}
	return fallback
}
