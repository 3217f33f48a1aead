package interp

import (
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// A part is what of an element a position names.
type part struct {
	kind string // "content", "textContent", "dataContent", "attr" or "style"
	name string
}

func parsePart(position string) (part, error) {
	position = strings.TrimPrefix(position, ".")
	switch position {
	case "":
		return part{kind: "content"}, nil
	case "content", "textContent", "dataContent":
		return part{kind: position}, nil
	}
	for _, kind := range [...]string{"attr", "style"} {
		if rest, ok := strings.CutPrefix(position, kind); ok {
			if name, marked := keyOf(rest); marked && edom.IsAttributeName(name) && (kind == "attr" || markup.IsPlain(name)) {
				return part{kind, name}, nil
			}
		}
	}
	hint := suggest.Hint(position, []string{"content", "textContent", "dataContent"})
	return part{}, exc.InvalidValue.New("%.40q is not content, textContent, dataContent, attr.NAME or style.NAME%s", position, hint)
}

func (f *frame) updateElements(target value.Value, position string, ed *edit) error {
	var buffer [1]*edom.Node
	d, nodes, err := f.elements(f.elem.on, target, buffer[:0])
	if err != nil {
		return err
	}
	return f.updateNodes(d, nodes, position, ed)
}

// withID appends what a selector that is "#" and an id matches.
func (f *frame) withID(selector []byte, found []*edom.Node) []*edom.Node {
	if d := f.co.document(); d != nil {
		found = d.ByID(string(selector[1:]), found)
		if len(found) == 0 {
			f.warnOfNoMatch(f.elem.on, string(selector))
		}
	}
	return found
}

func (f *frame) updateNodes(d *edom.Document, nodes []*edom.Node, position string, ed *edit) error {
	p, err := parsePart(position)
	if err != nil {
		return f.raise(f.elem.at.place, err)
	}
	size := valueSize + textSize(ed.source)
	if ed.source.Kind() != value.KindString {
		size, err = value.Size(ed.source, f.co.Room())
	}
	if err == nil {
		err = meter.ChargeEach(f.co, int64(len(nodes)), size)
	}
	if len(f.elem.children) > 0 {
		f.result = doc.Collect(d, append([]*edom.Node(nil), nodes...))
	}
	for i := 0; err == nil && i < len(nodes); i++ {
		switch {
		case p.name != "":
			err = f.updateAttribute(d, nodes[i], p, ed)
		case ed.action == "remove" && position == "":
			err = d.Remove(nodes[i])
		default:
			err = f.updateContent(d, nodes[i], p, ed)
		}
	}
	return err
}

func (f *frame) updateAttribute(d *edom.Document, n *edom.Node, p part, ed *edit) (err error) {
	v := ed.source
	if ed.action == "remove" {
		v = value.Undefined
	} else if ed.operator != 0 || ed.action != "displace" {
		old, _ := n.Attr(p.name)
		if p.kind == "style" {
			old, _ = n.Style(p.name)
		}
		if ed.operator != 0 {
			v, err = operator.Update(f.co, ed.operator, value.String(old), v, p.name == "class")
		} else {
			v, err = f.updateScalar(value.String(old), ed)
		}
	}
	if err != nil {
		return err
	}
	if p.kind == "attr" {
		return d.Assign(n, p.name, v)
	}
	d.SetStyle(n, p.name, v)
	return nil
}

func placeFor(action string) (edom.Op, error) {
	switch action {
	case "displace", "remove":
		return edom.Replace, nil
	case "append", "add":
		return edom.Append, nil
	case "prepend":
		return edom.Prepend, nil
	case "insertBefore":
		return edom.Before, nil
	case "insertAfter":
		return edom.After, nil
	}
	return 0, exc.NotAllowed.New("the action %s does not apply to elements", action)
}

func (f *frame) updateContent(d *edom.Document, n *edom.Node, p part, ed *edit) error {
	where, err := placeFor(ed.action)
	v := ed.source
	switch {
	case err != nil:
		return err
	case ed.action == "remove" || v == value.Undefined:
		v = value.String("")
	case ed.operator != 0:
		v, err = operator.Update(f.co, ed.operator, value.String(n.Text()), v, false)
		if err != nil {
			return err
		}
	case p.kind == "dataContent":
		v = value.String(ejson.Format{Typed: true}.Append(nil, v))
	}
	if p.kind != "content" {
		return d.InsertText(n, where, shown(v))
	}
	if _, isList := v.(value.List); !isList || ed.whole {
		return f.insert(d, n, where, v)
	}
	items := members(v, false)
	if where == edom.Replace {
		where, err = edom.Append, d.InsertText(n, where, value.String(""))
	}
	for i := 0; err == nil && i < len(items); i++ {
		item := items[i]
		if where == edom.Prepend || where == edom.After {
			item = items[len(items)-1-i]
		}
		item, err = f.expanded(item)
		if err == nil {
			err = f.insert(d, n, where, item)
		}
	}
	return err
}

func (f *frame) insert(d *edom.Document, n *edom.Node, where edom.Op, v value.Value) error {
	switch v := v.(type) {
	case *doc.Collection:
		return d.CopyIn(n, where, v.Items)
	case *doc.Loaded:
		nodes := []*edom.Node{v.Doc.Root()}
		if !v.Doc.IsXML() {
			nodes = nil
			for child := v.Doc.Section("body").First(); child != nil; child = child.Next() {
				nodes = append(nodes, child)
			}
		}
		return d.CopyIn(n, where, nodes)
	}
	f.warnIfMarkup(v)
	return d.Insert(n, where, shown(v))
}
