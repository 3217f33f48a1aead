package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/interp/value"
)

// askWorkspace serves a `request` on $RDR.
func (co *coroutine) askWorkspace(operation string, argument value.Value) error {
	r := co.runner
	sizeBefore := r.ensureWorkspace().size()
	var err error
	switch operation {
	case "setPageGroups", "addPageGroups", "removePageGroup":
		err = r.changeGroups(operation, argument)
	case "createWidget", "updateWidget", "destroyWidget",
		"createPlainWindow", "updatePlainWindow", "destroyPlainWindow":
		err = co.changeWindow(operation, argument)
	default:
		err = unknownOperation(operation)
	}
	if err != nil {
		return err
	}
	r.arrange()
	return co.Charge(max(r.workspace.size()-sizeBefore, 0))
}

func unknownOperation(operation string) error {
	known := []string{
		"setPageGroups", "addPageGroups", "removePageGroup", "createWidget", "updateWidget", "destroyWidget",
		"createPlainWindow", "updatePlainWindow", "destroyPlainWindow",
	}
	if nearest := suggest.Nearest(operation, known); nearest != "" {
		return exc.Unsupported.New("a browser has no operation %.40q; did you mean %q?", operation, nearest)
	}
	return exc.Unsupported.New("a browser has no operation %.40q; send the request to elements", operation)
}

// changeGroups takes a group's name or a layout's markup. Either may be the "data" of an object.
func (r *runner) changeGroups(operation string, argument value.Value) error {
	if argument.Kind() == value.KindObject {
		argument = memberOf(argument, "data")
	}
	text, ok := value.AsString(argument)
	if !ok {
		return exc.WrongDataType.New(`%s takes a string, or an object with one as "data"`, operation)
	}
	if operation == "removePageGroup" {
		return r.removeGroup(text)
	}
	start := &layout{}
	if operation == "addPageGroups" {
		start = &r.workspace.layout
	}
	next, err := start.extended(text)
	if err != nil {
		return err
	}
	r.workspace.layout = next
	return nil
}

// removeGroup forgets a group and those inside it, and closes their windows. A group may have windows
// without being laid out.
func (r *runner) removeGroup(group string) error {
	if group == "" {
		return exc.EntityNotFound.New(`there is no group of pages ""`)
	}
	removed := r.workspace.remove(group)
	found := len(removed) > 0
	for _, w := range slices.Clone(r.workspace.windows) {
		if w.Group == group || slices.Contains(removed, w.Group) {
			found = true
			r.destroyWindow(w)
		}
	}
	if !found {
		return exc.EntityNotFound.New("there is no group of pages %.40q", group)
	}
	return nil
}

// changeWindow creates, updates or destroys a window. The argument is {name, data}, or the name alone.
// To create a window that exists is to update it.
func (co *coroutine) changeWindow(operation string, argument value.Value) error {
	r := co.runner
	isWidget := strings.HasSuffix(operation, "Widget")
	name, err := co.windowIn(operation, argument, isWidget)
	if err != nil {
		return err
	}
	settings := memberOf(argument, "data")
	if settings.Kind() != value.KindObject && settings != value.Undefined && settings != value.Null {
		return exc.WrongDataType.New(`the "data" of %s must be an object, not %s`, operation, article(settings))
	}
	isNew := r.workspace.find(name) == nil
	if strings.HasPrefix(operation, "create") {
		if err := r.workspace.checkRoomFor(name); err != nil {
			return err
		}
		r.workspace.open(name, isWidget).isCreated = true
	}
	w := r.workspace.find(name)
	if w == nil {
		return exc.EntityNotFound.New("there is no window or widget %.60q", name)
	}
	if strings.HasPrefix(operation, "destroy") {
		r.destroyWindow(w)
		return nil
	}
	oldTitle := w.Title
	w.restyle(settings)
	r.bringForward(w, settings, isNew)
	// A dialog's title goes to the browser with its page.
	if stack := r.windows[name]; len(stack) > 0 && !w.isPane && w.Title != oldTitle {
		r.show(stack[len(stack)-1])
	}
	return nil
}

// windowIn returns the window that a request's argument names, in the way that `onto` would.
func (co *coroutine) windowIn(operation string, argument value.Value, isWidget bool) (string, error) {
	if argument.Kind() == value.KindObject {
		argument = memberOf(argument, "name")
	}
	text, ok := value.AsString(argument)
	if !ok {
		return "", exc.ArgumentMissed.New(`%s takes an object with a "name", such as "list@left"`, operation)
	}
	if kind, rest := splitOnto(text); kind == "widget" || kind == "plainwin" {
		text = rest
	}
	name, group, err := parsePageName(text, groupOfWindow(co.page.Window))
	if err != nil {
		return "", err
	}
	return co.runner.windowNamed(name, group, isWidget), nil
}
