package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// arrangeGroups serves a `request` on $RDR, which lays out groups of windows. Its argument is a group's
// name, or markup whose ids name groups; either may be the "data" of an object.
func (r *runner) arrangeGroups(operation string, argument value.Value) error {
	if operation != "setPageGroups" && operation != "addPageGroups" && operation != "removePageGroup" {
		return exc.Unsupported.New("a browser has no operation %.40q; send the request to elements", operation)
	}
	if object, ok := argument.(*value.Object); ok {
		argument, _ = object.Get("data")
	}
	text, ok := value.AsString(argument)
	if !ok {
		return exc.WrongDataType.New(`%s takes a string, or an object with one as "data"`, operation)
	}
	if operation == "removePageGroup" {
		return r.removeGroup(text)
	}
	layout, err := edom.ParseHTML(text)
	if err != nil {
		return err
	}
	if operation == "setPageGroups" {
		r.groups = nil
	}
	return r.addGroups(layout)
}

// addGroups adds a group of windows for each new id in the layout.
func (r *runner) addGroups(layout *edom.Document) error {
	const maxGroups = 1000
	for n := range layout.Root().Elements() {
		id, _ := n.Attr("id")
		if id == "" || slices.Contains(r.groups, id) {
			continue
		}
		if len(r.groups) == maxGroups {
			return exc.TooMany.New("there are more than %d groups of pages", maxGroups)
		}
		r.groups = append(r.groups, id)
	}
	return nil
}

// removeGroup forgets a group, and closes its windows. A group may have windows without being laid out.
func (r *runner) removeGroup(group string) error {
	found := slices.Contains(r.groups, group)
	r.groups = slices.DeleteFunc(r.groups, func(other string) bool { return other == group })
	for window, stack := range r.windows {
		if group == "" || groupOfWindow(window) != group {
			continue
		}
		found = true
		for _, p := range stack {
			r.closePage(p)
		}
	}
	if !found {
		return exc.EntityNotFound.New("there is no group of pages %.40q", group)
	}
	return nil
}
