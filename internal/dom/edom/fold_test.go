package edom

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/hvml-live/hvml/interp/value"
)

const samplePage = `<title>Shop</title><ul id="list"><li>Milk</li><li id="twice">Tea <b>green</b> leaves</li>
<li id="twice"></li></ul><pre>

code</pre><textarea>note</textarea><select><option>One</option></select><svg><text>label</text></svg>`

// newSample returns a document with folded texts, an element that owns its attributes, and ids that nothing has
// looked up yet.
func newSample(t *testing.T) *Document {
	t.Helper()
	d, err := ParseHTML(samplePage)
	if err != nil {
		t.Fatal(err)
	}
	d.SetAttr(d.Section("body"), "class", "shop")
	return d
}

// readAll reads a document in every way, and returns what it saw.
func readAll(t *testing.T, d *Document) string {
	var seen strings.Builder
	for _, text := range []string{
		"#list", "#twice", "#list > li", "li:contains(green)", "li:containsOwn(milk)", ":matches(^label$)",
		":matchesOwn(Tea +leaves)", ":empty", ":checked", "ul:has(b)", "li:nth-child(2 of li)",
	} {
		s, err := ParseSelector(value.String(text))
		if err != nil {
			t.Error(err)
			continue
		}
		found := d.QueryWithin(&s, []*Node{d.Root()})
		if len(found) == 0 || !s.Matches(found[0], nil) {
			t.Errorf("%s matches nothing", text)
		}
		fmt.Fprintln(&seen, text, len(found))
	}
	for n := range d.Root().Descendants() {
		snapshot := n.Snapshot()
		only, _ := n.OnlyText()
		fmt.Fprintln(&seen, snapshot.Tag(), n.Text(), only, n.First() != nil, n.CannotBeIn() != nil, n.Size())
	}
	other := NewHTML()
	if err := other.CopyIn(other.Section("body"), Append, []*Node{d.Section("body")}); err != nil {
		t.Error(err)
	}
	seen.Write((&Serializer{Loose: true}).Document(nil, d))
	return seen.String()
}

// dump returns every field of every node that is linked into a document.
func dump(d *Document) []string {
	var nodes []string
	for n := &d.top; n != nil; n = n.following(&d.top) {
		nodes = append(nodes, fmt.Sprintf("%p %+v", n, *n))
	}
	return nodes
}

func TestReadingChangesNoNode(t *testing.T) {
	d := newSample(t)
	if !d.Section("head").First().isFolded() {
		t.Fatal("the sample's title is not folded")
	}
	before := dump(d)
	readAll(t, d)
	if after := dump(d); !slices.Equal(before, after) {
		t.Errorf("before:\n%s\nafter:\n%s", strings.Join(before, "\n"), strings.Join(after, "\n"))
	}
}

// The race detector also sees writes to the index of ids, and writes that are undone.
func TestReadersMayOverlap(t *testing.T) {
	want := readAll(t, newSample(t))
	d := newSample(t)
	var readers sync.WaitGroup
	for range 8 {
		readers.Go(func() {
			if got := readAll(t, d); got != want {
				t.Errorf("got:\n%s\nwant:\n%s", got, want)
			}
		})
	}
	readers.Wait()
}

func TestSnapshotKeepsItsAttributes(t *testing.T) {
	d := newSample(t)
	for _, n := range []*Node{d.Section("body"), d.ByID("list", nil)[0]} {
		want, _ := n.Attr("class")
		snapshot := n.Snapshot()
		d.SetAttr(n, "class", "changed")
		if got, _ := snapshot.Attr("class"); got != want {
			t.Errorf("the snapshot of <%s> has the class %q, want %q", n.Tag(), got, want)
		}
	}
}
