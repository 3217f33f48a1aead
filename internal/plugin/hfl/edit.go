package hfl

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// edit runs a statement that changes each cell of a scope.
func (r *run) edit(st *statement, s scope) (err error) {
	cells := s.cells
	if s.side != inside {
		cells, err = r.appendCells(nil, s)
		if err != nil {
			return err
		}
	}
	text := markup.Trust("")
	if st.text != nil {
		text, err = r.fill(st.text)
		if err != nil {
			return err
		}
	}
	d := s.doc
	for i, n := range cells {
		switch {
		case st.kind == unwrapCall:
			err = r.unwrapCell(d, n)
		case st.kind == escapeCall:
			err = r.setText(d, n, value.String(new(edom.Serializer).Children(nil, n)))
		case st.kind == styleStatement:
			err = r.setStyle(d, n, st.name, text)
		case st.name == "tag", st.name == "tag_final":
			// Every copy of the scope shares this slice, so the rest of the block sees the new element.
			cells[i], err = r.retag(d, n, text)
		case st.name == "text" && i == 0:
			err = r.setText(d, n, text)
		case st.name == "text": // the scope's new text has all gone into its first cell
			err = r.setText(d, n, value.String(""))
		default:
			err = r.setAttr(d, n, st.name, text)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) unwrapCell(d *edom.Document, n *edom.Node) error {
	if err := movable(n); err != nil {
		return err
	}
	return r.unwrap(d, n)
}

func (r *run) setText(d *edom.Document, n *edom.Node, text value.Value) error {
	if err := r.env.Charge(nodeSize + len(value.Stringify(text))); err != nil {
		return err
	}
	return d.InsertText(n, edom.Replace, text)
}

func (r *run) setStyle(d *edom.Document, n *edom.Node, property string, text *markup.String) error {
	if err := r.env.Charge(matchSize + len(text.String())); err != nil {
		return err
	}
	// What the author wrote is CSS, and only the values in it are encoded.
	trusted := *text
	trusted.Trusted = true
	d.SetStyle(n, property, &trusted)
	return nil
}

func (r *run) setAttr(d *edom.Document, n *edom.Node, name string, text *markup.String) error {
	if err := r.env.Charge(matchSize + len(text.String())); err != nil {
		return err
	}
	switch {
	case text.String() == "" && (name == "id" || name == "class"):
		return d.Assign(n, name, value.Undefined)
	case edom.IsBooleanAttribute(name) && text.String() == "false":
		return d.Assign(n, name, value.False)
	}
	return d.Assign(n, name, text)
}

// movable returns an error for the root, the head and the body, which cannot be moved, replaced or removed.
func movable(n *edom.Node) error {
	if n.Parent() == nil || n.Is("head") || n.Is("body") {
		return exc.NotAllowed.New("<%s> must stay as it is; select something within it", n.Tag())
	}
	return nil
}

// tagName checks the tag of a new element. As in a template, a value may choose
// a heading's level and nothing else.
func tagName(s *markup.String) (string, error) {
	tag := s.String()
	isHeading := len(tag) == 2 && tag[0] == 'h' && '1' <= tag[1] && tag[1] <= '6'
	if len(s.Holes) > 0 && !isHeading {
		return "", exc.NotAllowed.New("a value can choose a heading's level, but not the tag %.40q", tag)
	}
	startsWithLetter := tag != "" && ('a' <= tag[0] && tag[0] <= 'z' || 'A' <= tag[0] && tag[0] <= 'Z')
	if !startsWithLetter || prefix(tag, isName) != tag {
		return "", exc.BadName.New("%.40q cannot be a tag", tag)
	}
	// "line" and "text" are HFL's own words, so SVG's elements of those names are written in capitals.
	if tag == strings.ToUpper(tag) {
		return strings.ToLower(tag), nil
	}
	return tag, nil
}

// retag returns the element that has taken n's place, attributes and children.
func (r *run) retag(d *edom.Document, n *edom.Node, text *markup.String) (*edom.Node, error) {
	tag, err := tagName(text)
	if err != nil {
		return n, err
	}
	if err := movable(n); err != nil {
		return n, err
	}
	var attrs []edom.Attribute
	for name, text := range n.Attrs() {
		if name != wrapperMark {
			attrs = append(attrs, edom.NewAttribute(name, text))
		}
	}
	fresh, err := r.newElement(d, n, edom.Before, tag, attrs)
	if err != nil {
		return n, err
	}
	if err := d.Move(childrenToMove(n), fresh, edom.Append); err != nil {
		return n, cmp.Or(d.Remove(fresh), err)
	}
	return fresh, d.Remove(n)
}

// encloseContents puts the children of each cell into new elements.
func (r *run) encloseContents(st *statement, s scope, m *mode) error {
	for _, n := range s.cells {
		if !n.Attached() {
			continue
		}
		if err := r.encloseRuns(st, s.doc, n, edom.Prepend, [][]*edom.Node{childrenToMove(n)}, m); err != nil {
			return err
		}
	}
	return nil
}

// enclose puts cells together into new elements, which stand where the first cell stood.
func (r *run) enclose(st *statement, s scope, m *mode) (err error) {
	if st.kind == encloseContentsBlock && s.side == inside {
		return r.encloseContents(st, s, m)
	}
	scopes := []scope{s}
	if st.selectors != nil {
		scopes, err = r.selectAll(st.selectors, s)
		if err != nil {
			return err
		}
	}
	if slices.ContainsFunc(scopes, func(other scope) bool { return other.doc != s.doc }) {
		return exc.NotAllowed.New("cells of the page and of a clip pool cannot be enclosed together")
	}
	cells, err := r.appendCells(nil, scopes...)
	cells = outermost(cells)
	if err != nil || len(cells) == 0 {
		return err
	}
	var runs [][]*edom.Node
	for i, n := range cells {
		if err := movable(n); err != nil {
			return err
		}
		runs = append(runs, []*edom.Node{n})
		// Words would run together without the space between them.
		if space := n.Next(); space != nil && isBlank(space) && i+1 < len(cells) && space.Next() == cells[i+1] {
			runs[i] = append(runs[i], space)
		}
	}
	return r.encloseRuns(st, s.doc, cells[0], edom.Before, runs, m)
}

// encloseRuns makes the enclosing tags at a place, moves runs of siblings into
// the innermost, and runs the block on the outermost.
func (r *run) encloseRuns(
	st *statement, d *edom.Document, target *edom.Node, place edom.Op, runs [][]*edom.Node, m *mode,
) (err error) {
	var outer *edom.Node
	for _, l := range st.tags {
		target, err = r.create(l, d, target, place)
		if err != nil {
			return err
		}
		outer = cmp.Or(outer, target)
		place = edom.Append
	}
	for _, nodes := range runs {
		if err := cmp.Or(r.env.Step(), d.Move(nodes, target, edom.Append)); err != nil {
			return err
		}
	}
	return r.block(st.body, cell(d, outer), m.inner())
}

// outermost drops the cells that repeat, or lie within, others.
func outermost(cells []*edom.Node) []*edom.Node {
	all := setOf(cells)
	return slices.DeleteFunc(distinct(cells), func(n *edom.Node) bool {
		return slices.ContainsFunc(pathTo(n.Parent()), func(above *edom.Node) bool { return all[above] })
	})
}
