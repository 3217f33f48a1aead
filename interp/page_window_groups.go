package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/exc"
)

const maxGroups = 1000

// A layout is what a program has made of its groups of windows. It comes as markup, in which each id
// names a group. That is often computed or read from a file, so only its boxes and their styles are kept:
// no text, link or script of it reaches the browser.
type layout struct {
	boxes  []render.Box
	styles []string
	groups []windowGroup // in the order of the markup
}

// A windowGroup is a box of the layout that windows can be put in.
type windowGroup struct {
	name   string
	isList bool // it is an `ol` or a `ul`, which are meant for widgets
}

func (l *layout) has(name string) bool {
	return slices.ContainsFunc(l.groups, func(g windowGroup) bool { return g.name == name })
}

// defaultGroup returns the group for a window that names none of the layout's, which must have some.
func (l *layout) defaultGroup(forWidget bool) string {
	for _, g := range l.groups {
		if g.isList && forWidget {
			return g.name
		}
	}
	return l.groups[0].name
}

// extended returns the layout with the new groups of some markup added to it.
func (l *layout) extended(markup string) (layout, error) {
	d, err := edom.ParseHTML(markup)
	if err != nil {
		return layout{}, err
	}
	next := layout{styles: slices.Clone(l.styles), groups: slices.Clone(l.groups)}
	next.boxes = slices.Concat(l.boxes, next.readBoxes(d.Section("body")))
	if len(next.groups) > maxGroups {
		return layout{}, exc.TooMany.New("there are more than %d groups of pages", maxGroups)
	}
	for n := range d.Root().Elements() {
		if n.Is("style") && !slices.Contains(next.styles, n.Text()) {
			next.styles = append(next.styles, n.Text())
		}
	}
	return next, nil
}

// readBoxes adds the new groups below parent, and returns the boxes that are or hold one of them.
func (l *layout) readBoxes(parent *edom.Node) []render.Box {
	var boxes []render.Box
	for n := parent.First(); n != nil && len(l.groups) <= maxGroups; n = n.Next() {
		if n.IsText() {
			continue
		}
		box := render.Box{Tag: boxTag(n.Tag())}
		box.Title, _ = n.Attr("title")
		box.Class, _ = n.Attr("class")
		box.Style, _ = n.Attr("style")
		if id, _ := n.Attr("id"); id != "" && !l.has(id) {
			box.ID = id
			l.groups = append(l.groups, windowGroup{name: id, isList: n.Is("ol") || n.Is("ul")})
		}
		box.Boxes = l.readBoxes(n)
		if box.ID != "" || len(box.Boxes) > 0 {
			boxes = append(boxes, box)
		}
	}
	return boxes
}

// boxTag keeps a tag that does nothing but hold other elements. Any other becomes a div.
func boxTag(tag string) string {
	switch tag {
	case "section", "article", "header", "footer", "nav", "aside", "main", "menu", "ol", "ul", "li", "figure":
		return tag
	}
	return "div"
}

// remove takes a group out of the layout. It returns the names of that and of the groups inside it, or
// none if there is no such group.
func (l *layout) remove(name string) (removed []string) {
	var prune func(boxes []render.Box, isInside bool) []render.Box
	prune = func(boxes []render.Box, isInside bool) (kept []render.Box) {
		for _, box := range boxes {
			goes := isInside || box.ID == name
			if goes && box.ID != "" {
				removed = append(removed, box.ID)
			}
			box.Boxes = prune(box.Boxes, goes)
			isEmpty := box.ID == "" && len(box.Boxes) == 0
			if !goes && !isEmpty {
				kept = append(kept, box)
			}
		}
		return kept
	}
	l.boxes = prune(l.boxes, false)
	l.groups = slices.DeleteFunc(l.groups, func(g windowGroup) bool { return slices.Contains(removed, g.name) })
	return removed
}

// size estimates the layout's bytes.
func (l *layout) size() int {
	size := sizeOfBoxes(l.boxes)
	for _, style := range l.styles {
		size += valueSize + len(style)
	}
	return size
}

func sizeOfBoxes(boxes []render.Box) (size int) {
	for _, box := range boxes {
		size += recordSize + len(box.ID) + box.Size() + sizeOfBoxes(box.Boxes)
	}
	return size
}
