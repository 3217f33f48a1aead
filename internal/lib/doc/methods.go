package doc

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// body is the collection that the examples use.
const body = "$DOC.query('body')"

var collectionTable = lib.NewTable("collection",
	"Elements, as `$DOC.query` and `$@` give them. `[n]` picks one. "+
		"A getter reads the first; a setter changes all, and gives the number of changes.",
	[]lib.Method{
		{
			Name: "count", Returns: "ulongint", Func: count,
			Doc: "How many elements there are.", Example: body + ".count => 1UL",
		},
		{
			Name: "sub", Params: "offset real, length? real", Returns: "collection", Func: sub,
			Doc:     "Some of the elements. A negative offset counts from the end.",
			Example: "$DOC.query('*').sub(-1, 1).tag => 'body'",
		},
		{
			Name: "select", Params: "selector string", Returns: "collection", Func: selectWithin,
			Doc:     "The elements, among these and below them, that match.",
			Example: "$DOC.query('html').select('> *').count => 2UL",
		},
		{
			Name: "closest", Params: "selector string", Returns: "collection", Func: closest,
			Doc:     "The first element if it matches, or else its nearest ancestor that does.",
			Example: body + ".closest('html').tag => 'html'",
		},
		{
			Name: "tag", Returns: "string", Func: field,
			Doc: "The tag, or `txt` for a text.", Example: body + ".tag => 'body'",
		},
		{
			Name: "parent", Returns: "collection", Func: field,
			Doc: "The parent.", Example: body + ".parent.tag => 'html'",
		},
		{Name: "children", Returns: "array", Func: field, Doc: "The child elements and texts, but for blank texts."},
		{
			Name: "attr", Params: "name? string", Returns: "string, object or undefined", Func: attr,
			Doc: "An attribute, or all as an object. " +
				"A form control's `value` and `checked` follow what the visitor does.",
		},
		{
			Name: "attr!", Params: "name string|object, value? data", Returns: "longint", Func: setAttr,
			Doc:     "Sets one attribute, or those of an object.",
			Example: body + ".attr!({ lang: 'fr', dir: 'ltr' }) => 2L",
		},
		{
			Name: "removeAttr!", Params: "name string", Returns: "longint", Func: removeAttr,
			Doc: "Removes an attribute.",
		},
		{
			Name: "hasClass", Params: "name string", Returns: "boolean", Func: hasClass,
			Doc: "Whether any element has the class.", Example: body + ".hasClass('dark') => false",
		},
		{
			Name: "addClass!", Params: "names string|list", Returns: "longint", Func: changeClasses,
			Doc: "Adds classes.",
		},
		{
			Name: "removeClass!", Params: "names? string|list", Returns: "longint", Func: changeClasses,
			Doc: "Removes those classes, or the whole attribute.",
		},
		{
			Name: "content", Aliases: []string{"contents"}, Returns: "string", Func: field,
			Doc: "All that is inside, serialized.",
		},
		{
			Name: "content!", Aliases: []string{"contents"}, Params: "markup string", Returns: "longint",
			Func: setContent,
			Doc:  "Replaces all that is inside. Only what the author wrote is markup.",
		},
		{Name: "textContent", Returns: "string", Func: field, Doc: "All the text inside."},
		{
			Name: "textContent!", Params: "text data", Returns: "longint", Func: setContent,
			Doc: "Replaces all that is inside by text.",
		},
		{
			Name: "dataContent", Returns: "array", Func: field,
			Doc: "The data of the element and of those inside it: each whole text that is eJSON.",
		},
		{
			Name: "dataContent!", Params: "data data", Returns: "longint", Func: setContent,
			Doc: "Replaces all that is inside by data, written as eJSON.",
		},
	})

// read returns the collection whose getter is running, and notes that the running expression depends on its first node.
func read(c *lib.Call) *Collection {
	self := c.Self.(*Collection)
	c.Env.(Env).Reads(self.Items[:min(1, len(self.Items))])
	return self
}

func count(c *lib.Call) (value.Value, error) { return value.ULongInt(c.Self.(*Collection).Len()), nil }

// field is the getter for each method that is named after one of [Collection.Field]'s fields.
func field(c *lib.Call) (value.Value, error) {
	v, _ := read(c).Field(c.Method.Name)
	text, _ := value.AsString(v)
	return v, c.Charge(len(text))
}

func sub(c *lib.Call) (value.Value, error) {
	self := c.Self.(*Collection)
	size := int64(self.Len())
	offset := c.Int(0)
	if offset < 0 {
		offset += size
	}
	offset = min(max(offset, 0), size)
	length := min(max(c.IntOr(1, size), 0), size-offset)
	return Collect(self.Doc, self.Items[offset:offset+length]), nil
}

func selectWithin(c *lib.Call) (value.Value, error) {
	self := read(c)
	s, err := edom.ParseSelector(c.Args[0])
	if err != nil || self.Len() == 0 {
		return Collect(self.Doc, nil), err
	}
	return Collect(self.Doc, self.Doc.QueryWithin(&s, self.Items)), nil
}

func closest(c *lib.Call) (value.Value, error) {
	self := read(c)
	s, err := edom.ParseSelector(c.Args[0])
	if err != nil || self.Len() == 0 {
		return Collect(self.Doc, nil), err
	}
	for n := self.Items[0]; n != nil; n = n.Parent() {
		if !n.IsText() && s.Matches(n, self.Items) {
			return Collect(self.Doc, []*edom.Node{n}), nil
		}
	}
	return Collect(self.Doc, nil), nil
}

func attr(c *lib.Call) (value.Value, error) {
	self := read(c)
	if self.Len() == 0 || !c.Has(0) {
		return field(c)
	}
	text, ok := self.Items[0].Attr(c.String(0))
	if c.String(0) == "value" {
		text, ok = ValueOf(self.Items[0])
	}
	if !ok {
		return value.Undefined, nil
	}
	return value.String(text), nil
}

func hasClass(c *lib.Call) (value.Value, error) {
	return value.Bool(slices.ContainsFunc(read(c).Items, func(n *edom.Node) bool {
		return slices.Contains(classesOf(n), c.String(0))
	})), nil
}

// each runs a setter: it calls change for every element, and gives the number of changes. Every element may get a copy
// of the arguments, so they are charged for that many times.
func each(c *lib.Call, changesEach int, change func(d *edom.Document, n *edom.Node) error) (value.Value, error) {
	self := c.Self.(*Collection)
	size, err := value.Size(value.NewArray(c.Args...), c.Room())
	if err != nil {
		return nil, err
	}
	if err := meter.ChargeEach(c, int64(self.Len()), size); err != nil {
		return nil, err
	}
	for _, n := range self.Items {
		if n.IsText() {
			continue
		}
		if err := change(self.Doc, n); err != nil {
			return nil, err
		}
	}
	return value.LongInt(self.Len() * changesEach), nil
}

func setAttr(c *lib.Call) (value.Value, error) {
	attrs, ok := c.Args[0].(*value.Object)
	if !ok {
		attrs = value.NewObject(1)
		attrs.Set(c.String(0), c.Arg(1))
	}
	return each(c, attrs.Len(), func(d *edom.Document, n *edom.Node) error {
		for name, v := range attrs.All() {
			if err := d.Assign(n, name, v); err != nil {
				return err
			}
		}
		return nil
	})
}

func removeAttr(c *lib.Call) (value.Value, error) {
	return each(c, 1, func(d *edom.Document, n *edom.Node) error { return d.Assign(n, c.String(0), value.Undefined) })
}

func changeClasses(c *lib.Call) (value.Value, error) {
	if err := meter.Measure(c, c.Arg(0)); err != nil {
		return nil, err
	}
	names := strings.Fields(c.StringOr(0, ""))
	if list, ok := c.Arg(0).(value.List); ok {
		names = nil
		for name := range list.Values() {
			names = append(names, strings.Fields(value.Stringify(name))...)
		}
	}
	return each(c, 1, func(d *edom.Document, n *edom.Node) error {
		classes := classesOf(n)
		if c.Method.Name == "removeClass!" {
			if _, has := n.Attr("class"); !has || !c.Has(0) {
				return d.Assign(n, "class", value.Undefined)
			}
			classes = slices.DeleteFunc(classes, func(class string) bool { return slices.Contains(names, class) })
		} else {
			for _, name := range names {
				if !slices.Contains(classes, name) {
					classes = append(classes, name)
				}
			}
		}
		d.SetAttr(n, "class", strings.Join(classes, " "))
		return nil
	})
}

// A markupAdvisor is a [lib.Env] that tells the author of text which looks like markup.
type markupAdvisor interface {
	WarnIfMarkup(value.Value)
}

func setContent(c *lib.Call) (value.Value, error) {
	return each(c, 1, func(d *edom.Document, n *edom.Node) error {
		switch c.Method.Name {
		case "content!":
			if advisor, ok := c.Env.(markupAdvisor); ok {
				advisor.WarnIfMarkup(c.Args[0])
			}
			return d.Insert(n, edom.Replace, c.Args[0])
		case "dataContent!":
			return d.InsertText(n, edom.Replace, value.String(ejson.Format{Typed: true}.Append(nil, c.Args[0])))
		}
		return d.InsertText(n, edom.Replace, c.Args[0])
	})
}
