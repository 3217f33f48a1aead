package htms

import (
	"strings"

	"golang.org/x/net/html"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A node is an element or a text.
type node struct {
	at   int    // its offset in the file
	text string // set for a text

	tag      string // "" for a text
	name     string // the element's name attribute
	children []*node
	height   int // how deeply elements nest in it
}

func (n *node) isText() bool { return n.tag == "" }

func (n *node) isSpace() bool { return n.isText() && strings.TrimSpace(n.text) == "" }

// A parser builds the tree as it is written. HTML's own rules would close an
// <a> at the next one, and would not report an element that is left open.
type parser struct {
	source *value.Source
	root   *node   // the <htms> element, once it has begun
	open   []*node // the elements whose end tags are still to come, innermost last
}

// parse returns the <htms> element. The page round it, if any, is ignored.
func parse(source *value.Source) (*node, error) {
	p := &parser{source: source}
	tokenizer := html.NewTokenizer(strings.NewReader(source.Text))
	at := 0
	for tokenizer.Next() != html.ErrorToken {
		size := len(tokenizer.Raw())
		if err := p.take(tokenizer.Token(), at); err != nil {
			return nil, err
		}
		at += size
	}
	switch {
	case len(p.open) > 0:
		return nil, p.unclosed()
	case p.root == nil:
		return nil, p.fail(0, "the file has no <htms> element")
	}
	return p.root, nil
}

func (p *parser) fail(at int, format string, args ...any) error {
	return p.source.At(at, exc.BadExpression.New(format, args...))
}

func (p *parser) top() *node { return p.open[len(p.open)-1] }

func (p *parser) unclosed() error { return p.fail(p.top().at, "<%.40s> is never closed", p.top().tag) }

func (p *parser) take(token html.Token, at int) error {
	opens := token.Type == html.StartTagToken || token.Type == html.SelfClosingTagToken
	switch {
	case opens && token.Data == "htms" && p.root != nil:
		return p.fail(at, "a file has one <htms> element")
	case opens && (token.Data == "htms" || len(p.open) > 0):
		return p.start(token, at)
	case len(p.open) == 0:
		return nil // this is the page round <htms>
	case token.Type == html.EndTagToken:
		return p.end(token.Data, at)
	case token.Type == html.TextToken:
		// Messages point at the text's first visible character.
		written := p.source.Text[at:]
		at += len(written) - len(strings.TrimLeft(written, " \t\n"))
		p.top().children = append(p.top().children, &node{at: at, text: token.Data})
	}
	return nil
}

// isItem reports whether HTML lets the element's end tag be left out.
func isItem(tag string) bool { return tag == "li" || tag == "dd" || tag == "dt" }

func (p *parser) start(token html.Token, at int) error {
	n := &node{at: at, tag: token.Data}
	for _, a := range token.Attr {
		if a.Key == "name" {
			n.name = strings.TrimSpace(a.Val)
		}
	}
	if p.root == nil {
		p.root = n
	} else {
		if isItem(n.tag) && isItem(p.top().tag) {
			p.pop()
		}
		p.top().children = append(p.top().children, n)
	}
	p.open = append(p.open, n)
	if len(p.open) > p.source.MaxNesting {
		return p.fail(at, "elements nest deeper than %d (--max-nesting)", p.source.MaxNesting)
	}
	if token.Type == html.SelfClosingTagToken {
		p.pop()
	}
	return nil
}

func (p *parser) end(tag string, at int) error {
	if isItem(p.top().tag) && (tag == "ol" || tag == "dl") {
		p.pop()
	}
	if p.top().tag == tag {
		p.pop()
		return nil
	}
	for _, n := range p.open {
		if n.tag == tag {
			return p.unclosed()
		}
	}
	return p.fail(at, "</%.40s> closes nothing", tag)
}

func (p *parser) pop() {
	closed := p.top()
	p.open = p.open[:len(p.open)-1]
	if len(p.open) > 0 {
		p.top().height = max(p.top().height, closed.height+1)
	}
}
