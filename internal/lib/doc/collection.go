package doc

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// Collection is some nodes of a document. Seen as data (section 2.1.17), it has
// the fields of its first node.
type Collection struct {
	Doc   *edom.Document
	Items []*edom.Node
}

// Collect returns a collection of nodes. It keeps the slice, which the caller must not change afterwards.
func Collect(d *edom.Document, nodes []*edom.Node) *Collection { return &Collection{d, nodes} }

func (*Collection) Kind() value.Kind { return value.KindNative }

// Property gives a method. A collection is true if it is not empty.
func (c *Collection) Property(name string) (value.Value, bool) {
	switch name {
	case "__boolean":
		return value.Bool(len(c.Items) > 0), true
	case "__number":
		return value.Number(len(c.Items)), true
	}
	return collectionTable.Property(name)
}

// PropertyNames lists the names to suggest for a misspelt one.
func (*Collection) PropertyNames() []string { return collectionTable.PropertyNames() }

// Len returns the number of nodes.
func (c *Collection) Len() int { return len(c.Items) }

// At returns node i, as a collection of one.
func (c *Collection) At(i int) value.Value { return Collect(c.Doc, c.Items[i:i+1]) }

// Nodes returns each node as a collection of one.
func (c *Collection) Nodes() []value.Value {
	nodes := make([]value.Value, len(c.Items))
	for i := range nodes {
		nodes[i] = c.At(i)
	}
	return nodes
}

// Same reports whether other is a collection of the same nodes.
func (c *Collection) Same(other value.Value) bool {
	o, ok := other.(*Collection)
	return ok && slices.EqualFunc(c.Items, o.Items, (*edom.Node).Same)
}

// Field returns a field of the first node.
func (c *Collection) Field(name string) (value.Value, bool) {
	if len(c.Items) == 0 {
		return value.Undefined, false
	}
	n := c.Items[0]
	switch {
	case name == "tag" && n.IsText():
		return value.String("txt"), true
	case name == "tag":
		return value.String(n.Tag()), true
	case name == "attr":
		return Attributes(n), true
	case name == "children":
		var children []value.Value
		for child := n.First(); child != nil; child = child.Next() {
			if !child.IsText() || strings.TrimSpace(child.Text()) != "" {
				children = append(children, Collect(c.Doc, []*edom.Node{child}))
			}
		}
		return value.NewArray(children...), true
	case name == "textContent", name == "content" && n.IsText():
		return value.String(n.Text()), true
	case name == "content":
		return value.String(new(edom.Serializer).Children(nil, n)), true
	case name == "dataContent":
		return value.NewArray(dataIn(n, nil)...), true
	case name == "parent" && n.Parent() != nil:
		return Collect(c.Doc, []*edom.Node{n.Parent()}), true
	}
	return value.Undefined, false
}

// dataIn appends the data of n and the elements below it. Markup has no place
// for data but text, so an element's data is its text, if that is eJSON.
func dataIn(n *edom.Node, found []value.Value) []value.Value {
	leaf := true
	for child := n.First(); child != nil; child = child.Next() {
		if !child.IsText() {
			found = dataIn(child, found)
			leaf = false
		}
	}
	if !leaf {
		return found
	}
	if data, err := syntax.ParseData(n.Text()); err == nil {
		found = append(found, data)
	}
	return found
}

// Attributes returns an element's attributes, with a form control's current value.
func Attributes(n *edom.Node) *value.Object {
	attrs := value.NewObject(0)
	for name, text := range n.Attrs() {
		attrs.Set(name, value.String(text))
	}
	if text, ok := ValueOf(n); ok {
		attrs.Set("value", value.String(text))
	}
	return attrs
}

// ValueOf returns the value of a form control, as far as the server knows it,
// or the value attribute of any other element.
func ValueOf(n *edom.Node) (string, bool) {
	if text, ok := n.Attr("value"); ok {
		return text, true
	}
	switch {
	case n.Is("input"):
		return "", true
	case n.Is("textarea"):
		return n.Text(), true
	case n.Is("option"):
		return strings.TrimSpace(n.Text()), true
	case n.Is("select"):
		chosen := ""
		found := false
		for option := range n.Elements() {
			// The last selected option counts, or else the first of all.
			_, selected := option.Attr("selected")
			if option.Is("option") && (selected || !found) {
				chosen, found = ValueOf(option)
			}
		}
		return chosen, true
	}
	return "", false
}

func classesOf(n *edom.Node) []string {
	classes, _ := n.Attr("class")
	return strings.Fields(classes)
}
