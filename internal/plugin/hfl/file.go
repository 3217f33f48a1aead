package hfl

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// A file is a document and the blocks of code that stood in it. All sessions share it and only read it: each runs the
// blocks on a copy of the document.
type file struct {
	code     parsed
	document *edom.Document // with a placeholder for each block but those at the top
	size     int            // of the document, in bytes
	blocks   []fileBlock
}

type fileBlock struct {
	statements []statement
	atTop      bool // it stands before all content, so its scope is the page
}

// Compile reads an ".hfl" file, whose value is a document.
func Compile(source *value.Source) (value.Script, error) {
	f := &file{code: parsed{source: source}}
	p := newParser(source, []string{source.Text})
	text := f.readBlocks(p)
	if p.err != nil {
		return nil, p.err
	}
	var err error
	f.document, err = edom.ParseHTML(text)
	if err != nil {
		return nil, source.At(0, err)
	}
	f.size = f.document.Size()
	return f.load, nil
}

// readBlocks parses the blocks, and returns the HTML round them.
func (f *file) readBlocks(p *parser) string {
	// A block starts only where a tag could: not in a script, an attribute or a comment. To have the HTML tokenizer
	// find those places, each opening mark is disguised as "<?", which it reads there as the start of a comment.
	text := p.source.Text
	disguised := strings.ReplaceAll(text, blockOpen, "<?")
	var out strings.Builder
	atTop := true
	for z := html.NewTokenizer(strings.NewReader(disguised)); p.err == nil; {
		token := z.Next()
		if token == html.ErrorToken {
			break
		}
		start := p.at
		if token != html.CommentToken || !p.accept(blockOpen) {
			p.at += len(z.Raw())
			out.WriteString(text[start:p.at])
			isSpace := strings.TrimSpace(text[start:p.at]) == ""
			atTop = atTop && (isSpace || token == html.CommentToken || token == html.DoctypeToken)
			continue
		}
		if !atTop {
			// Of all elements, only a script is left where it stands, even in a table.
			fmt.Fprintf(&out, `<script %s="%d"></script>`, wrapperMark, len(f.blocks))
		}
		f.blocks = append(f.blocks, fileBlock{p.statements(false), atTop})
		if p.done() {
			p.fail(start, "this code has no closing %s", blockClose)
		}
		p.expect(blockClose)
		z = html.NewTokenizer(strings.NewReader(disguised[p.at:]))
	}
	return out.String()
}

func (f *file) load(h value.Host) (value.Value, error) {
	e := h.(env)
	d := edom.NewHTML()
	if err := e.Charge(f.size); err != nil {
		return nil, err
	}
	// Nothing here comes from a visitor, so while the blocks run, text may become a script. The second Confine gives
	// the document the session's own rule back.
	e.Confine(d)
	d.TrustAll = true
	defer e.Confine(d)
	for name, text := range f.document.Root().Attrs() {
		d.SetAttr(d.Root(), name, text)
	}
	if err := d.CopyIn(d.Root(), edom.Replace, children(f.document.Root())); err != nil {
		return nil, err
	}
	r := newRun(e, &f.code, nil, &pools{})
	for i, base := range f.bases(d) {
		r.base = base
		if err := r.block(f.blocks[i].statements, base, nil); err != nil {
			return nil, err
		}
	}
	for _, n := range placeholders(d) {
		if err := r.unwrap(d, n); err != nil {
			return nil, err
		}
	}
	return &doc.Loaded{Doc: d}, r.finish(nil, nil)
}

// bases returns the scope in which each block runs. That is the page for a block at the top, the parent element for a
// block that is the first thing in it, and otherwise the rest of that element after the block.
func (f *file) bases(d *edom.Document) []scope {
	scopes := make([]scope, len(f.blocks))
	for i, block := range f.blocks {
		if block.atTop {
			scopes[i] = pageOf(d)
		}
	}
	opening := map[*edom.Node]bool{} // placeholders with nothing before them
	for _, n := range placeholders(d) {
		previous := n.Previous()
		for previous != nil && isBlank(previous) {
			previous = previous.Previous()
		}
		base := scope{d, []*edom.Node{n}, after}
		opening[n] = previous == nil || opening[previous]
		if opening[n] {
			base = cell(d, n.Parent())
		}
		if i, err := strconv.Atoi(wrapperName(n)); err == nil && 0 <= i && i < len(scopes) {
			scopes[i] = base
		}
	}
	return scopes
}

func placeholders(d *edom.Document) []*edom.Node {
	return slices.DeleteFunc(slices.Collect(d.Root().Elements()), func(n *edom.Node) bool { return !isPlaceholder(n) })
}
