// Package doc lets a program read and change documents: it has $DOC, loaded documents, and collections of elements.
package doc

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// Env is what the interpreter adds to lib.Env for this package.
type Env interface {
	// Target returns the coroutine's document, nil for target void, and the
	// selector of a target such as "html:li".
	Target() (d *edom.Document, selector string)
	// Reads notes that the running expression depends on the document, and on
	// what a visitor types into these nodes.
	Reads(nodes []*edom.Node)
	// Elements returns what a collection or a selector stands for, as in `on`.
	Elements(v value.Value) (*edom.Document, []*edom.Node, error)
	// Query returns what a selector matches in the coroutine's document, and Reachable keeps those of its nodes
	// that a selector could match. In a component that is not all of them.
	Query(s *edom.Selector) []*edom.Node
	Reachable(nodes []*edom.Node) []*edom.Node
	// Confine gives a document the session's limits and markup rule.
	Confine(d *edom.Document)
}

// Loaded is a document from a file or the network. Its nodes are markup.
type Loaded struct{ Doc *edom.Document }

func (*Loaded) Kind() value.Kind { return value.KindNative }

// Property gives the methods of $DOC.
func (*Loaded) Property(name string) (value.Value, bool) { return table.Property(name) }

// Table returns the variable's methods.
func Table() *lib.Table { return table }

var table = lib.NewTable("DOC",
	"The document that the program builds. A document loaded with `from` has the same methods.",
	[]lib.Method{
		{
			Name: "doctype", Returns: "string", Func: doctype,
			Doc: "`html`, `xml` or `void`.", Example: "$DOC.doctype => 'html'",
		},
		{
			Name: "query", Params: "selector string", Returns: "collection", Silent: value.Undefined, Func: query,
			Doc:     "The elements that match a CSS selector. A value put inside a name or quotes stays one value.",
			Example: "$DOC.query('html > body').count() => 1UL",
		},
		{
			Name: "select", Params: "name string, by? string", Returns: "collection", Silent: value.Undefined,
			Func: selectBy,
			Doc: "The elements with that `id` (the default), all those `class` names, that `tag`, that `name`, " +
				"or that `nstag` (a namespace, a space and a tag).",
			Example: "$DOC.select('head', 'tag').count() => 1UL",
		},
		{
			Name: "serialize", Params: "arguments... string|native", Returns: "string or boolean", Func: serialize,
			Doc: "`([stream,] [style [, selector]])`: the document, or the elements that match, " +
				"as `compact` or `loose` markup. With a stream, writes it there and gives true.",
			Example: "$DOC.serialize('compact', 'head') => '<head></head>'",
		},
	}, collectionTable)

// documentOf returns the document whose method is running: a loaded one, or the program's, which may be nil.
func documentOf(c *lib.Call) *edom.Document {
	if loaded, ok := c.Self.(*Loaded); ok {
		return loaded.Doc
	}
	env := c.Env.(Env)
	env.Reads(nil)
	d, _ := env.Target()
	return d
}

func doctype(c *lib.Call) (value.Value, error) {
	d := documentOf(c)
	switch {
	case d == nil:
		return value.String("void"), nil
	case d.IsXML():
		return value.String("xml"), nil
	}
	return value.String("html"), nil
}

func find(d *edom.Document, selector value.Value) ([]*edom.Node, error) {
	s, err := edom.ParseSelector(selector)
	if err != nil || d == nil {
		return nil, err
	}
	return d.Query(&s, []*edom.Node{d.Root()}, nil), nil
}

func query(c *lib.Call) (value.Value, error) {
	d := documentOf(c)
	if _, isLoaded := c.Self.(*Loaded); isLoaded || d == nil {
		nodes, err := find(d, c.Args[0])
		return Collect(d, nodes), err
	}
	s, err := edom.ParseSelector(c.Args[0])
	if err != nil {
		return nil, err
	}
	return Collect(d, c.Env.(Env).Query(&s)), nil
}

// collectReachable is Collect for the elements that $DOC.select has found.
func collectReachable(c *lib.Call, d *edom.Document, nodes []*edom.Node) value.Value {
	if _, isLoaded := c.Self.(*Loaded); !isLoaded {
		nodes = c.Env.(Env).Reachable(nodes)
	}
	return Collect(d, nodes)
}

func selectBy(c *lib.Call) (value.Value, error) {
	by, err := c.Keyword(1, "id", "class", "tag", "name", "nstag")
	d := documentOf(c)
	name := c.String(0)
	if err != nil || d == nil {
		return Collect(d, nil), err
	}
	if by == "id" {
		return collectReachable(c, d, d.ByID(name, nil)), nil
	}
	words := strings.Fields(name)
	if len(words) == 0 {
		return Collect(d, nil), nil
	}
	var nodes []*edom.Node
	for _, n := range slices.AppendSeq([]*edom.Node{d.Root()}, d.Root().Elements()) {
		if isSelected(n, by, name, words) {
			nodes = append(nodes, n)
		}
	}
	return collectReachable(c, d, nodes), nil
}

// isSelected is the test of $DOC.select(name, by). Words are those of name, and there is at least one.
func isSelected(n *edom.Node, by, name string, words []string) bool {
	switch by {
	case "class":
		classes := classesOf(n)
		isMissing := func(class string) bool { return !slices.Contains(classes, class) }
		return !slices.ContainsFunc(words, isMissing)
	case "name":
		own, hasName := n.Attr("name")
		return hasName && own == name
	case "tag":
		return name == "*" || strings.EqualFold(n.Tag(), name)
	}
	return inSpace(n, words[0]) && strings.EqualFold(n.Tag(), words[len(words)-1])
}

// inSpace reports whether n is in a namespace, given its name or its URI, which ends with the name. An XML document's
// namespaces are not kept, so there any will do.
func inSpace(n *edom.Node, space string) bool {
	if n.Space() == edom.XML {
		return true
	}
	names := [...]string{edom.HTML: "html", edom.SVG: "svg", edom.MathML: "mathml"}
	return strings.HasSuffix(strings.ToLower(space), names[n.Space()])
}

// A textWriter is a stream of $STREAM.
type textWriter interface {
	WriteText(c *lib.Call, text string) error
}

func serialize(c *lib.Call) (value.Value, error) {
	first := 0
	stream, toStream := c.Arg(0).(textWriter)
	if toStream {
		first = 1
	} else if c.Arg(0).Kind() == value.KindNative {
		return nil, exc.WrongDataType.New("argument 1 is not a stream")
	}
	style, err := c.Keyword(first, "compact", "loose")
	if err != nil {
		return nil, err
	}
	d := documentOf(c)
	selector := c.Arg(first + 1)
	// A target such as "html:li" gives $DOC its default selector.
	_, targetSelector := c.Env.(Env).Target()
	isOwnDocument := c.Self == value.Value(c.Method.Table())
	if isOwnDocument && !c.Has(first+1) && targetSelector != "" {
		selector = value.String(targetSelector)
	}
	text, err := markupOf(c, d, selector, &edom.Serializer{Loose: style == "loose"})
	if err != nil || !toStream {
		return value.String(text), err
	}
	return value.True, stream.WriteText(c, text)
}

func markupOf(env lib.Env, d *edom.Document, selector value.Value, s *edom.Serializer) (string, error) {
	if d == nil {
		return "", nil
	}
	if selector == value.Undefined {
		out := s.Document(nil, d)
		return string(out), env.Charge(len(out))
	}
	nodes, err := find(d, selector)
	if err != nil {
		return "", err
	}
	var out []byte
	for _, n := range nodes {
		before := len(out)
		out = s.Node(out, n)
		if err := env.Charge(len(out) - before); err != nil {
			return "", err
		}
	}
	return string(out), nil
}
