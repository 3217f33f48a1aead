package interp

import (
	"iter"
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
)

// A part is one thing that a run of a view has built or done.
type part struct {
	key partKey
	// node is an element or a text. A group may have an empty text, which marks where it starts.
	node  *edom.Node
	parts []*part // an element's content, or the members of a group

	// What an element or a text was last given. The document may differ, as a visitor types into fields.
	attrs       []edom.Attribute
	text        string
	hasOnlyText bool // it is an element whose whole content is text, which saves that a part and a node

	// At most one of these is set.
	view   *view   // of a group that runs by itself
	row    *block  // of a group that is one row of a loop which is not a view
	use    *use    // of an element that is a component
	effect *effect // of an effect
}

type partKind uint8

const (
	elementPart partKind = iota
	textPart
	groupPart  // its parts stand in the same element as it does: a loop, a row or a view
	effectPart // it has no node
)

// A partKey tells which part of the last run a new one stands for.
type partKey struct {
	kind   partKind
	elem   *element // that built it
	caller *element // that entered the group which elem is in, if any
	name   string   // the tag of an element from a template, or a row's key
}

func (f *frame) keyOf(kind partKind, e *element) partKey {
	key := partKey{kind: kind, elem: e}
	if f.invocation != nil {
		key.caller = f.invocation.elem
	}
	return key
}

// nodes yields the nodes that p has put into its parent, in order.
func (p *part) nodes() iter.Seq[*edom.Node] {
	return func(yield func(*edom.Node) bool) { p.yieldNodes(yield) }
}

func (p *part) yieldNodes(yield func(*edom.Node) bool) bool {
	if p.node != nil && !yield(p.node) {
		return false
	}
	if p.key.kind != groupPart {
		return true
	}
	for _, member := range p.parts {
		if !member.yieldNodes(yield) {
			return false
		}
	}
	return true
}

// lastNodeIn returns the last of p's nodes that is still a child of parent, or nil.
func (p *part) lastNodeIn(parent *edom.Node) *edom.Node {
	if p.key.kind == groupPart {
		for _, member := range slices.Backward(p.parts) {
			if last := member.lastNodeIn(parent); last != nil {
				return last
			}
		}
	}
	if p.node != nil && p.node.Parent() == parent {
		return p.node
	}
	return nil
}

// holds reports whether n is one of p's nodes, or is inside one.
func (p *part) holds(n *edom.Node) bool {
	for own := range p.nodes() {
		if own.Holds(n) {
			return true
		}
	}
	return false
}

// drop takes p's nodes out of the document, and ends all that it has started.
func (p *part) drop(d *edom.Document) {
	for n := range p.nodes() {
		d.Discard(n)
	}
	p.release()
}

func (p *part) release() {
	switch {
	case p.view != nil:
		p.view.end()
	case p.row != nil:
		p.row.release()
	case p.use != nil:
		p.use.end()
	case p.effect != nil:
		p.effect.end()
	}
	for _, inner := range p.parts {
		inner.release()
	}
}

// A drawing builds the list of parts of one element or group anew, out of the old list where it can. A program
// runs from top to bottom, so the parts that stay come in the same order, and one pass is enough.
type drawing struct {
	view  *view
	outer *drawing // of the element or group round this one, in the same run of the view
	of    *part    // whose parts are being listed
	old   []*part  // those of the last run that have been neither taken nor dropped

	at     *edom.Node // the position, $@, that it draws for
	parent *edom.Node // where the nodes go: at, or a tbody that it implies
	last   *edom.Node // the next node goes after this; nil is the start of parent

	// These are for an element.
	attrs       []edom.Attribute // what it is to have; an `update` among its children may still change them
	hasOnlyText bool             // this run has given it a text as its whole content
	rowGroup    *drawing         // of the implied tbody that rows are going into, or nil

	loop *loopRun // set for a loop
}

func newDrawing(v *view, of *part, at, parent *edom.Node) *drawing {
	d := &drawing{view: v, of: of, old: of.parts, at: at, parent: parent}
	of.parts = nil
	if len(d.old) > 0 {
		of.parts = make([]*part, 0, len(d.old))
	}
	return d
}

func (d *drawing) document() *edom.Document { return d.view.frame.co.document() }

// take returns the old part with that key, or else a new one, which has no node yet.
func (d *drawing) take(key partKey) *part {
	if d.of.hasOnlyText && key.kind != effectPart {
		d.clearContent()
	}
	found := slices.IndexFunc(d.old, func(p *part) bool { return p.key == key })
	if found >= 0 {
		d.dropOld(found)
		return d.takeFirst(key)
	}
	// What cannot come any more goes now, or a selector might find both it and the new part.
	for len(d.old) > 0 && key.rulesOut(d.old[0].key) {
		d.dropOld(1)
	}
	return d.add(key)
}

// takeFirst takes the first of the old parts. If its node has been erased or moved by hand, it is made anew.
func (d *drawing) takeFirst(key partKey) *part {
	p := d.old[0]
	if p.node != nil && p.node.Parent() != d.parent {
		d.dropOld(1)
		return d.add(key)
	}
	d.old = d.old[1:]
	d.of.parts = append(d.of.parts, p)
	return p
}

func (d *drawing) add(key partKey) *part {
	p := &part{key: key}
	d.of.parts = append(d.of.parts, p)
	return p
}

func (d *drawing) dropOld(count int) {
	for _, p := range d.old[:count] {
		p.drop(d.document())
	}
	d.old = d.old[count:]
}

// rulesOut reports whether a run that has come to key cannot come to other any more: that is earlier in the
// source, or in another branch of a `test`.
func (key partKey) rulesOut(other partKey) bool {
	e, old := key.elem, other.elem
	if e == nil || old == nil || e.source != old.source || key.caller != other.caller || e.encloses(old) {
		return false
	}
	if old.last < e.serial {
		return true
	}
	for e.parent != nil && !e.parent.encloses(old) {
		e = e.parent
	}
	for old.parent != nil && old.parent != e.parent {
		old = old.parent
	}
	isTest := e.parent != nil && e.parent.tag == "test"
	return isTest && (old.tag == "differ" || old.tag == "match" && e.has(exclusively))
}

// passOver goes on behind a part that has been drawn without this drawing, or not at all.
func (d *drawing) passOver(p *part) {
	if last := p.lastNodeIn(d.parent); last != nil {
		d.last = last
	}
}

// mark makes a view of the new group p.
func (d *drawing) mark(p *part, b block) error {
	marker, err := d.document().TextAfter(d.parent, d.last, "")
	p.node = marker
	if err != nil {
		return err
	}
	p.view = &view{block: b, frame: d.view.frame, within: d.view, part: p, at: d.at}
	return nil
}

// openGroup begins the drawing of a group that is not a view.
func (d *drawing) openGroup(p *part) *drawing {
	inner := newDrawing(d.view, p, d.at, d.parent)
	inner.outer = d
	inner.last = d.last
	return inner
}

// close ends the drawing. What the run has not come to goes.
func (d *drawing) close() {
	d.closeRowGroup()
	d.dropOld(len(d.old))
	switch {
	case d.of.key.kind == elementPart:
		d.finishElement()
	case d.outer != nil:
		d.outer.last = d.last
	}
}

// in returns the drawing for a position. That is d, unless `in` or an `update` has named another element.
func (d *drawing) in(at *edom.Node) (*drawing, error) {
	for open := d; open != nil; open = open.outer {
		if open.at == at {
			return open, nil
		}
	}
	return d.view.side(at)
}

// side returns the drawing for what a view builds at the end of another element than its own.
func (v *view) side(at *edom.Node) (*drawing, error) {
	if i := slices.IndexFunc(v.run.sides, func(d *drawing) bool { return d.at == at }); i >= 0 {
		return v.run.sides[i], nil
	}
	for outer := v; outer != nil; outer = outer.within {
		if outer.row == nil {
			continue
		}
		if !outer.part.holds(at) {
			const message = `a row of a responsive <iterate> can add content only where it stands, or that could ` +
				`not move with it; write in="…" on the <iterate>, and use $@`
			return nil, exc.NotAllowed.New(message)
		}
		break
	}
	i := slices.IndexFunc(v.sides, func(p *part) bool { return p.node.Parent() == at })
	if i < 0 {
		marker, err := v.frame.co.document().AppendText(at, "")
		if err != nil {
			return nil, err
		}
		i = len(v.sides)
		v.sides = append(v.sides, &part{key: partKey{kind: groupPart}, node: marker})
	}
	d := newDrawing(v, v.sides[i], at, at)
	d.last = d.of.node
	v.run.sides = append(v.run.sides, d)
	return d, nil
}

// closeSides ends the drawings of the sides, and drops those that the run has not come to.
func (v *view) closeSides() {
	v.sides = slices.DeleteFunc(v.sides, func(p *part) bool {
		i := slices.IndexFunc(v.run.sides, func(d *drawing) bool { return d.of == p })
		if i < 0 {
			p.drop(v.frame.co.document())
			return true
		}
		v.run.sides[i].close()
		return false
	})
}
