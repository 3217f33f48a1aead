package interp

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// A window is known by "name", or in a group of windows by "name@group". The browser's tab is "".
// Every other window is inside it: a pane if the program has laid out its group, and otherwise a dialog.
// A browser is one workspace, so any name of a workspace means it.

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
		l.isWidget = own.owner.launch.isWidget
		return nil
	case "plainwin", "widget":
		name, group, err := parsePageName(name, groupOfWindow(own.Window))
		if err != nil {
			return f.raise(f.elem.onto.place, err)
		}
		l.hasWindow = true
		l.window = name
		l.isWidget = kind == "widget"
		if r != f.co.runner { // another runner's windows must not be read from here
			return nil
		}
		l.window = r.windowNamed(name, group, l.isWidget)
		return f.raise(f.elem.onto.place, r.workspace.checkRoomFor(l.window))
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
	problem := problemInName("name", name)
	if problem == "" && hasWorkspace {
		problem = problemInName("workspace", workspace)
	}
	if problem == "" && hasGroup {
		problem = problemInName("group", group)
	}
	if problem != "" {
		return "", "", exc.BadName.New("%.60q is not NAME, NAME@GROUP or NAME@WORKSPACE/GROUP: %s", text, problem)
	}
	switch {
	case !hasGroup && isReservedName(name):
		return name, ownGroup, nil
	case !hasWorkspace && (group == "_default" || isReservedName(group)): // it names a workspace after all
		return name, "", nil
	}
	return name, group, nil
}

// problemInName says what is wrong with one part of a page's name, or returns "".
func problemInName(part, text string) string {
	if text == "" {
		return "the " + part + " is empty"
	}
	for _, c := range text {
		if !unicode.In(c, unicode.Letter, unicode.Mark, unicode.Number) && !strings.ContainsRune("_-.", c) {
			return fmt.Sprintf(`the %s has %q, and may have only letters, digits, "_", "-" and "."`, part, string(c))
		}
	}
	return ""
}

// isReservedName reports whether name picks one of the windows that exist, instead of naming one.
func isReservedName(name string) bool {
	return name == "_first" || name == "_last" || name == "_active"
}

func groupOfWindow(window string) string {
	_, group, _ := strings.Cut(window, "@")
	return group
}

// windowNamed returns the window that a name in a group stands for. Once the program has laid out groups,
// one that is not among them means the first, and a widget is always in a group.
func (r *runner) windowNamed(name, group string, isWidget bool) string {
	ws := r.ensureWorkspace()
	needsGroup := group != "" || isWidget
	isOpen := ws.find(windowName(name, group)) != nil // it may be older than the layout
	if needsGroup && !isOpen && len(ws.groups) > 0 && !ws.has(group) {
		group = ws.defaultGroup(isWidget)
	}
	if isReservedName(name) {
		if window, found := r.pickWindow(name, group); found {
			return window
		}
	}
	return windowName(name, group)
}

func windowName(name, group string) string {
	if group == "" {
		return name
	}
	return name + "@" + group
}

// pickWindow returns the window that a reserved name means, unless the group has no windows.
func (r *runner) pickWindow(reserved, group string) (name string, found bool) {
	var members []*window
	if group == "" && len(r.windows[""]) > 0 {
		members = append(members, &window{lastActivation: r.tabActivation})
	}
	for _, w := range r.workspace.windows {
		if w.Group == group {
			members = append(members, w)
		}
	}
	switch {
	case len(members) == 0:
		return "", false
	case reserved == "_first":
		return members[0].Window, true
	case reserved == "_last":
		return members[len(members)-1].Window, true
	}
	byActivation := func(a, b *window) int { return a.lastActivation - b.lastActivation }
	return slices.MaxFunc(members, byActivation).Window, true
}

// activate notes that a window has been given a page or has got the focus.
func (r *runner) activate(name string) {
	r.activationCount++
	if w := r.workspace.find(name); w != nil {
		w.lastActivation = r.activationCount
	} else if name == "" {
		r.tabActivation = r.activationCount
	}
}
