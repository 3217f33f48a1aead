package edom

import (
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/hvml-live/hvml/internal/lang/charset"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
)

// ParseHTML reads a whole HTML document from text that is UTF-8 already. A meta element that names another encoding
// is changed to say UTF-8, which is how the document will be written.
func ParseHTML(text string) (*Document, error) {
	top, err := html.Parse(strings.NewReader(text))
	if err != nil {
		return nil, exc.BadTargetHTML.New("%v", err)
	}
	declareUTF8(top)
	return newDocument(HTML).filled(fromHTML(slices.Collect(top.ChildNodes()), false), exc.BadTargetHTML)
}

func declareUTF8(top *html.Node) {
	for n := range top.Descendants() {
		if n.DataAtom == atom.Meta {
			redeclare(n.Attr)
		}
	}
}

// redeclare changes a meta element's attributes that name another encoding than UTF-8.
func redeclare(attrs []Attribute) {
	if label, in := charset.InMeta(attrs); label != "" && !strings.EqualFold(label, "utf-8") {
		in.Val = strings.Replace(in.Val, label, "utf-8", 1)
	}
}

// ParseXML reads a whole XML document.
func ParseXML(text string) (*Document, error) {
	prototypes, err := parseXML(text, false)
	if err != nil {
		return nil, err
	}
	return newDocument(XML).filled(prototypes, exc.BadTargetXML)
}

// filled makes the first element among prototypes the root of the empty document d. If there is none, it raises the
// exception blame.
func (d *Document) filled(prototypes []*prototype, blame exc.Name) (*Document, error) {
	i := slices.IndexFunc(prototypes, func(p *prototype) bool { return !p.isText })
	if i < 0 {
		return nil, blame.New("the document has no root element")
	}
	root, err := d.build(prototypes[i], &d.top, nil)
	if err != nil {
		return nil, err
	}
	return d, d.insert(&d.top, Append, []*Node{root})
}

// parseFragment parses text, which has marks for holes, as the content of an element with that tag and namespace.
func parseFragment(text string, tag string, space Space) ([]*prototype, error) {
	if space == XML {
		return parseXML(text, true)
	}
	parent := &html.Node{Type: html.ElementNode, Data: tag, Namespace: [...]string{"", "svg", "math"}[space]}
	switch tag {
	case "table": // rows join the table's tbody, where the parser would imply a new one
		if start := strings.ToLower(strings.TrimSpace(text)); strings.HasPrefix(start, "<tr") {
			parent.Data = "tbody"
		}
	case "template":
		if space != HTML { // the parser would take it for HTML's, and panic
			parent.Data = "g"
		}
	case "foreignobject":
		parent.Data = "div"
		parent.Namespace = ""
	case "html", "head", "noscript": // the parser would imply, move or not parse their children
		parent.Data = "div"
	}
	parent.DataAtom = atom.Lookup([]byte(parent.Data))
	nodes, err := html.ParseFragment(strings.NewReader(closeEmptyTags(text)), parent)
	if err != nil {
		return nil, exc.BadTargetHTML.New("%v", err)
	}
	return fromHTML(nodes, true), nil
}

// closeEmptyTags gives `<span/>` its end tag: templates are XHTML, and HTML
// would leave the element open.
func closeEmptyTags(text string) string {
	if !strings.Contains(text, "/>") {
		return text
	}
	var out strings.Builder
	for z := html.NewTokenizer(strings.NewReader(text)); ; {
		token := z.Next()
		raw := string(z.Raw())
		if token == html.SelfClosingTagToken || token == html.StartTagToken && strings.HasSuffix(raw, "/>") {
			// To HTML, the slash of <a href=x/> is part of the value. That of <my-part size=2/> is surely not.
			name, _ := z.TagName()
			closes := token == html.SelfClosingTagToken || slices.Contains(name, '-')
			if closes && !syntax.IsVoid(string(name)) {
				z.NextIsNotRawText()
				raw = strings.TrimSuffix(raw, "/>") + "></" + string(name) + ">"
			}
		}
		out.WriteString(raw)
		if token == html.ErrorToken {
			return out.String()
		}
	}
}

func textPrototype(text string, marked bool) *prototype {
	if marked {
		return &prototype{isText: true, text: slot(text)}
	}
	return &prototype{isText: true, text: slotted{plain: text}}
}

func elementPrototype(tag string, attrs []Attribute, marked bool) *prototype {
	if marked {
		return newPrototype(tag, attrs)
	}
	return &prototype{name: NewName(tag), constant: attrs}
}

// fromHTML converts what the HTML parser gives, and drops comments. Marked says whether to look for the marks of holes,
// which only the author's markup has.
func fromHTML(nodes []*html.Node, marked bool) (prototypes []*prototype) {
	for _, n := range nodes {
		switch n.Type {
		case html.TextNode:
			prototypes = append(prototypes, textPrototype(n.Data, marked))
		case html.ElementNode:
			var attrs []Attribute
			for _, a := range n.Attr {
				if a.Namespace != "" {
					a.Key = a.Namespace + ":" + a.Key
				}
				if IsAttributeName(strings.ReplaceAll(a.Key, string(holeOpen), "")) {
					attrs = append(attrs, NewAttribute(a.Key, a.Val))
				}
			}
			p := elementPrototype(n.Data, attrs, marked)
			p.children = fromHTML(slices.Collect(n.ChildNodes()), marked)
			prototypes = append(prototypes, p)
		}
	}
	return prototypes
}

// parseXML reads a whole document or, if marked, a fragment of the author's with marks for holes.
func parseXML(text string, marked bool) ([]*prototype, error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.Entity = xml.HTMLEntity
	// The text has been decoded already, whatever its declaration says.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	open := []*prototype{{}} // the elements that are not closed yet, below a holder for the results
	for {
		token, err := decoder.RawToken()
		parent := open[len(open)-1]
		line, _ := decoder.InputPos()
		switch {
		case errors.Is(err, io.EOF) && len(open) == 1:
			return parent.children, nil
		case errors.Is(err, io.EOF):
			return nil, exc.BadTargetXML.New("line %d: <%s> is never closed", line, parent.name.lower)
		case err != nil:
			return nil, exc.BadTargetXML.New("%v", err)
		}
		switch token := token.(type) {
		case xml.CharData:
			if marked || len(open) > 1 {
				parent.children = append(parent.children, textPrototype(string(token), marked))
			}
		case xml.StartElement:
			var attrs []Attribute
			for _, a := range token.Attr {
				attrs = append(attrs, NewAttribute(qualified(a.Name), a.Value))
			}
			if !marked && token.Name.Local == "meta" { // as in XHTML
				redeclare(attrs)
			}
			if !marked && len(open) == 1 && len(parent.children) > 0 {
				return nil, exc.BadTargetXML.New("line %d: <%s> is a second root element", line, qualified(token.Name))
			}
			p := elementPrototype(qualified(token.Name), attrs, marked)
			parent.children = append(parent.children, p)
			open = append(open, p)
			if len(open) > defaultDepth+1 {
				return nil, exc.BadTargetXML.New("line %d: elements nest deeper than %d", line, defaultDepth)
			}
		case xml.EndElement:
			if NewName(qualified(token.Name)) != parent.name {
				return nil, exc.BadTargetXML.New("line %d: </%s> closes nothing", line, qualified(token.Name))
			}
			open = open[:len(open)-1]
		}
	}
}

func qualified(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}
