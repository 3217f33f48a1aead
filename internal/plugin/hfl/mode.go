package hfl

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
)

// pools are the clip pools by name, each the body of a document of its own.
type pools struct {
	named map[string]*edom.Document
	all   map[*edom.Document]bool // the same documents, as a set
}

// HeldBytes has the pools count against the session's limit.
func (p *pools) HeldBytes() (size int) {
	for name, d := range p.named {
		size += len(name) + d.Size()
	}
	return size
}

func (p *pools) isPool(s scope) bool { return p.all[s.doc] && s.side == inside && s.first().Is("body") }

// holds reports whether n is one of the cells of a pool.
func (p *pools) holds(d *edom.Document, n *edom.Node) bool { return p.isPool(cell(d, n.Parent())) }

// pool returns the clip pool of that name. A new one trusts markup as the document like does.
func (r *run) pool(name *phrase, like *edom.Document) (scope, error) {
	key, err := r.text(name, "")
	if err != nil {
		return scope{}, err
	}
	p := r.pools
	if p.named == nil {
		p.named = map[string]*edom.Document{}
		p.all = map[*edom.Document]bool{}
	}
	d := p.named[key]
	if d == nil {
		d = edom.NewHTML()
		err = r.env.Charge(4 * nodeSize)
		r.env.Confine(d)
		d.TrustAll = like.TrustAll
		p.named[key] = d
		p.all[d] = true
	}
	return pageOf(d), err
}

// A mode changes what the scoped blocks within it do: in "create { li:1-3 }" the selector makes cells rather than
// finding them.
type mode struct {
	name  string  // one of modeNames
	pool  *phrase // the name of its clip pool, or nil for the unnamed one
	point string  // where cells go; see scope.place
	// placed is what was made or pasted last. The next goes behind it.
	placed scope
}

// inner returns the mode of a block within m: only create reaches that far.
func (m *mode) inner() *mode {
	if m == nil || m.name != "create" {
		return nil
	}
	return &mode{name: m.name, point: "append"}
}

func (m *mode) place(s scope) (*edom.Node, edom.Op) {
	if m.placed.exists() {
		return m.placed.last(), edom.After
	}
	return s.place(m.point)
}

func (r *run) enterMode(st *statement, s scope) (err error) {
	m := &mode{name: st.name, pool: st.text, point: st.point}
	switch {
	case m.name == "normal":
		m = nil
	case m.name == "create" && m.pool != nil:
		s, err = r.pool(m.pool, s.doc)
		if err != nil {
			return err
		}
		if m.point == "before" || m.point == "after" {
			return exc.NotAllowed.New("a clip pool has nothing %s it; use insert or append", m.point)
		}
	}
	return r.block(st.body, s, m)
}

// inMode runs a scoped block that stands directly within a mode.
func (r *run) inMode(st *statement, s scope, m *mode) error {
	if m.name == "create" || m.name == "insert" || m.name == "append" {
		for _, levels := range st.selectors {
			if err := r.createAll(levels, st.body, s, m); err != nil {
				return err
			}
		}
		return nil
	}
	pool, err := r.pool(m.pool, s.doc)
	if err != nil {
		return err
	}
	from, to := pool, s
	into := m
	if m.name == "cut" || m.name == "copy" {
		from, to = s, pool
		into = &mode{point: "append"}
	}
	return r.each(st.selectors, from, func(found scope) error {
		copies, err := r.transfer(found, to, into, m.name)
		if err != nil {
			return err
		}
		return r.block(st.body, copies, nil)
	})
}

// createAll makes as many cells as the first level's range has positions, and in each of them the other levels.
func (r *run) createAll(levels selector, body []statement, s scope, m *mode) error {
	l := levels[0]
	wanted, err := r.rangeOf(l, 1)
	if err != nil {
		return r.code.source.At(l.at, err)
	}
	if wanted.first < 0 || wanted.last < 0 {
		err := exc.BadIndex.New(`new cells cannot be counted from the end; write a range such as "1-3"`)
		return r.code.source.At(l.at, err)
	}
	isInRange := func(i int) bool { return (wanted.last-i)*wanted.by >= 0 } // whichever way the range runs
	for i := wanted.first; isInRange(i) && s.exists(); i += wanted.by {
		if err := r.createOne(levels, body, s, m); err != nil {
			return r.code.source.At(l.at, err)
		}
	}
	return nil
}

// createOne makes one cell of the first level, and fills it with the other levels or else runs the body in it.
func (r *run) createOne(levels selector, body []statement, s scope, m *mode) error {
	target, place := m.place(s)
	n, err := r.create(levels[0], s.doc, target, place)
	if err != nil {
		return err
	}
	m.placed = cell(s.doc, n)
	if len(levels) > 1 {
		return r.createAll(levels[1:], body, m.placed, &mode{name: m.name, point: "append"})
	}
	return r.block(body, m.placed, m.inner())
}

// create makes an element that the level would match.
func (r *run) create(l *level, d *edom.Document, target *edom.Node, place edom.Op) (*edom.Node, error) {
	switch {
	case l.kind == textLevel:
		return r.newElement(d, target, place, "span", wrapperAttrs(l.wrapperName()))
	case l.kind != tagLevel || l.tag == nil:
		return nil, exc.NotAllowed.New("%.60q cannot be created; name a tag, or text", l.written)
	}
	text, err := r.fill(l.tag)
	if err != nil {
		return nil, err
	}
	tag, err := tagName(text)
	if err != nil {
		return nil, err
	}
	attrs, err := r.attrsFor(l, d, tag)
	if err != nil {
		return nil, err
	}
	return r.newElement(d, target, place, tag, attrs)
}

// attrsFor returns the attributes that pass a level's tests. Tests of one attribute, as in ".a.b", are joined.
func (r *run) attrsFor(l *level, d *edom.Document, tag string) (attrs []edom.Attribute, err error) {
	for _, test := range l.tests {
		filled, err := r.fill(cmp.Or(test.value, literal("")))
		if err != nil {
			return nil, err
		}
		a := edom.NewAttribute(test.name, "")
		a.Val, _ = d.AttrFor(strings.ToLower(tag), a.Key, filled)
		if i := slices.IndexFunc(attrs, func(other edom.Attribute) bool { return other.Key == a.Key }); i >= 0 {
			attrs[i].Val += " " + a.Val
		} else {
			attrs = append(attrs, a)
		}
		if err := r.env.Charge(matchSize + len(a.Val)); err != nil {
			return nil, err
		}
	}
	return attrs, nil
}

// transfer copies or moves cells between the page and a pool, and returns the copies. Action is the mode's name.
func (r *run) transfer(from, to scope, into *mode, action string) (scope, error) {
	originals, err := r.appendCells(nil, from)
	if err != nil {
		return scope{}, err
	}
	copies := scope{doc: to.doc}
	for _, original := range originals {
		if !to.exists() {
			break
		}
		n, err := r.insertCopy(original, to, into)
		if err != nil {
			return scope{}, err
		}
		if action == "paste_contents" {
			copies.cells, err = r.appendContents(copies.cells, to.doc, n)
			if err != nil {
				return scope{}, err
			}
		} else {
			copies.cells = append(copies.cells, n)
		}
		if len(copies.cells) > 0 {
			into.placed = copies
		}
		if action == "copy" || action == "paste_copy" {
			continue
		}
		r.split[original.Parent()] = from.doc
		if err := from.doc.Remove(original); err != nil {
			return scope{}, err
		}
	}
	return copies, nil
}

// appendContents puts n's children in its place, and appends them to cells.
func (r *run) appendContents(cells []*edom.Node, d *edom.Document, n *edom.Node) ([]*edom.Node, error) {
	cells, err := r.appendElements(cells, d, children(n))
	if err != nil {
		return nil, err
	}
	return cells, r.unwrap(d, n)
}

func (r *run) insertCopy(original *edom.Node, to scope, into *mode) (*edom.Node, error) {
	if err := cmp.Or(movable(original), r.env.Charge(original.Size()), r.env.Step()); err != nil {
		return nil, err
	}
	target, place := into.place(to)
	n, err := to.doc.InsertCopy(target, place, original)
	if err != nil {
		return nil, err
	}
	for _, below := range slices.AppendSeq([]*edom.Node{n}, n.Elements()) {
		if isBare(below) {
			r.noteWrappers(to.doc, below)
		}
	}
	return n, nil
}
