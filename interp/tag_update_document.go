package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// An aspect is the piece of an element that a position names, such as "textContent" or "attr.class".
type aspect struct {
	kind string // "content", "textContent", "dataContent", "attr" or "style"
	name string // of the attribute or the style property; "" for the other kinds
}

func parseAspect(position string) (aspect, error) {
	position = strings.TrimPrefix(position, ".")
	switch position {
	case "":
		return aspect{kind: "content"}, nil
	case "content", "textContent", "dataContent":
		return aspect{kind: position}, nil
	}
	for _, kind := range [...]string{"attr", "style"} {
		rest, ok := strings.CutPrefix(position, kind)
		if !ok {
			continue
		}
		name, marked := edit.Key(rest)
		// The name of a style property must have nothing in it that means something in CSS.
		if marked && edom.IsAttributeName(name) && (kind == "attr" || markup.IsPlain(name)) {
			return aspect{kind, name}, nil
		}
	}
	hint := suggest.Hint(position, []string{"content", "textContent", "dataContent"})
	return aspect{}, exc.InvalidValue.New(
		"%.40q is not content, textContent, dataContent, attr.NAME or style.NAME%s", position, hint)
}

// updateNodes makes one edit to each of some elements.
func (f *frame) updateNodes(d *edom.Document, nodes []*edom.Node, change edit.Edit) error {
	p, err := parseAspect(change.Position)
	if err != nil {
		return f.raise(f.elem.at.place, err)
	}
	if len(f.elem.children) > 0 { // Only children can read the result.
		f.result = doc.Collect(d, append([]*edom.Node(nil), nodes...))
	}
	if err := f.chargeForCopies(len(nodes), change.Source); err != nil {
		return err
	}
	for _, n := range nodes {
		if f.co.drawing != nil && d == f.co.document() {
			err = f.drawUpdate(n, p, change)
		} else {
			err = f.updateNode(d, n, p, change)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *frame) updateNode(d *edom.Document, n *edom.Node, p aspect, change edit.Edit) error {
	switch {
	case p.kind == "attr" && f.co.useOfHost(n) != nil:
		return f.updateUse(n, p, change)
	case p.name != "":
		return f.updateAttribute(d, n, p, change)
	case change.Action == edit.Remove && change.Position == "":
		return d.Remove(n)
	}
	return f.updateContent(d, n, p, change)
}

// chargeForCopies charges for putting v into the document count times.
func (f *frame) chargeForCopies(count int, v value.Value) error {
	if v.Kind() == value.KindString {
		return meter.ChargeEach(f.co, int64(count), valueSize+textSize(v))
	}
	size, err := value.Size(v, f.co.Room())
	if err != nil {
		return err
	}
	return meter.ChargeEach(f.co, int64(count), size)
}

// updateAttribute changes an attribute, or one property of the style.
func (f *frame) updateAttribute(d *edom.Document, n *edom.Node, p aspect, change edit.Edit) error {
	v, err := f.newAttributeValue(n, p, change)
	if err != nil {
		return err
	}
	if p.kind == "attr" {
		return d.Assign(n, p.name, v)
	}
	d.SetStyle(n, p.name, v)
	return nil
}

// newAttributeValue returns undefined if the attribute is to be removed.
func (f *frame) newAttributeValue(n *edom.Node, p aspect, change edit.Edit) (value.Value, error) {
	if change.Action == edit.Remove {
		return value.Undefined, nil
	}
	if change.Action == edit.Displace && change.Operator == 0 {
		return change.Source, nil
	}
	old, _ := n.Attr(p.name)
	if p.kind == "style" {
		old, _ = n.Style(p.name)
	}
	if p.kind == "attr" && (change.Operator == '$' || change.Action == edit.Append) {
		link := markup.ExtendedLink(strings.ToLower(n.Tag()), strings.ToLower(p.name), old, change.Source)
		if link != nil {
			return link, nil
		}
	}
	if change.Operator != 0 {
		return operator.Update(f.co, change.Operator, value.String(old), change.Source, p.name == "class")
	}
	return f.editor().Scalar(value.String(old), change)
}

// operationFor returns where an action puts new content.
func operationFor(action edit.Action) (edom.Op, error) {
	switch action {
	case edit.Displace, edit.Remove:
		return edom.Replace, nil
	case edit.Append, edit.Add:
		return edom.Append, nil
	case edit.Prepend:
		return edom.Prepend, nil
	case edit.InsertBefore:
		return edom.Before, nil
	case edit.InsertAfter:
		return edom.After, nil
	}
	return 0, exc.NotAllowed.New("the action %s does not apply to elements", action)
}

func (f *frame) updateContent(d *edom.Document, n *edom.Node, p aspect, change edit.Edit) error {
	where, err := operationFor(change.Action)
	if err != nil {
		return err
	}
	v := change.Source
	switch {
	case change.Action == edit.Remove || v == value.Undefined:
		v = value.String("")
	case change.Operator != 0:
		v, err = operator.Update(f.co, change.Operator, value.String(n.Text()), v, false)
		if err != nil {
			return err
		}
	case p.kind == "dataContent":
		v = value.String(typedText(v))
	}
	if d.HoldsCode(n) {
		f.warnIfCode(n, v)
	}
	if p.kind != "content" {
		return d.InsertText(n, where, shown(v))
	}
	if _, isList := v.(value.List); isList && !change.Wholly {
		return f.insertEach(d, n, where, edit.Members(v))
	}
	return f.insert(d, n, where, v)
}

// insertEach inserts items one by one, so that they end up in their order. It may reorder the slice.
func (f *frame) insertEach(d *edom.Document, n *edom.Node, where edom.Op, items []value.Value) error {
	switch where {
	case edom.Replace:
		if err := d.InsertText(n, edom.Replace, value.String("")); err != nil {
			return err
		}
		where = edom.Append
	case edom.Prepend, edom.After:
		slices.Reverse(items)
	}
	for _, item := range items {
		item, err := f.expanded(item)
		if err != nil {
			return err
		}
		if err := f.insert(d, n, where, item); err != nil {
			return err
		}
	}
	return nil
}

// insert puts one value into the document: copies of elements, markup that the author wrote, or text.
func (f *frame) insert(d *edom.Document, n *edom.Node, where edom.Op, v value.Value) error {
	switch v := v.(type) {
	case *doc.Collection:
		return d.CopyIn(n, where, v.Items)
	case *doc.Loaded:
		return d.CopyIn(n, where, contentOf(v.Doc))
	}
	f.warnIfMarkup(v)
	return d.Insert(n, where, shown(v))
}

// contentOf returns the root of an XML document, or what is in the body of an HTML one.
func contentOf(d *edom.Document) (nodes []*edom.Node) {
	if d.IsXML() {
		return []*edom.Node{d.Root()}
	}
	for child := d.Section("body").First(); child != nil; child = child.Next() {
		nodes = append(nodes, child)
	}
	return nodes
}
