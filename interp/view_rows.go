package interp

import (
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A row is one pass of a loop in a view. It has a block, so its variables and observers are its own.
type row struct {
	pass
	part *part
	loop *part // whose parts are all the rows
	// A row that is a view need not run again when only these have changed, unless it has read them.
	readsIndex bool
	readsInput bool
}

// A pass is what a loop gives its children once.
type pass struct {
	item  value.Value // $?
	input value.Value // $<
	index int         // $%
	key   string      // the item's `against`, or "" if the loop has none
}

// A loopRun is the state of one run of an `iterate` in a view.
type loopRun struct {
	// With keys, all the passes are listed before any is run, so that the rows can first be put in order.
	fields  []string // `against`
	passes  []pass
	indexes map[string]int // of passes, by key

	spare *block // of the last row, if that built nothing; the next row takes it over
}

// drawLoop runs an `iterate` in a view. The loop calls nextRow for each item.
func (f *frame) drawLoop() (err error) {
	outer := f.co.drawing
	d := outer
	if len(f.pos) > 0 {
		d, err = f.drawing()
	}
	if err == nil && f.elem.mayBuild {
		d, err = d.forContentOf(f.elem)
	}
	if err != nil {
		return err
	}
	fields, err := f.keyFields()
	if err != nil {
		return err
	}
	d = d.openGroup(d.take(f.keyOf(groupPart, f.elem)))
	d.loop = &loopRun{fields: fields}
	f.co.drawing = d
	defer func() {
		d.close()
		f.co.drawing = outer
	}()

	if err := f.elem.run(f); err != nil || fields == nil {
		return err
	}
	d.reorder()
	for _, p := range d.loop.passes {
		if more, err := f.drawRow(p); !more {
			return err
		}
	}
	return nil
}

// addsToDocument reports whether running e can add to the document.
func (e *element) addsToDocument() bool {
	switch e.tag {
	case "update", "execute", "include", "call":
		return true
	}
	return e.page != nil || !e.isDeclaration() && e.mayBuild
}

func (f *frame) keyFields() ([]string, error) {
	if f.elem.against == nil {
		return nil, nil
	}
	against, err := f.elem.against.text(f)
	if err != nil {
		return nil, err
	}
	fields := strings.Fields(against)
	if len(fields) == 0 {
		return nil, f.raise(f.elem.against.place, exc.InvalidValue.New(`"against" must name the key of the items`))
	}
	return fields, nil
}

// nextRow is runIteration in a view.
func (f *frame) nextRow(item value.Value) (more bool, err error) {
	loop := f.co.drawing.loop
	p := pass{item: item, input: f.input, index: f.index}
	if loop.fields == nil {
		return f.drawRow(p)
	}
	p.key, err = f.keyOfItem(item, loop.fields)
	if err != nil {
		return false, f.raise(f.elem.against.place, err)
	}
	if earlier, isRepeated := loop.indexes[p.key]; isRepeated {
		const message = "items %d and %d both have the key %.80s; each row needs its own"
		err := exc.DuplicateKey.New(message, loop.passes[earlier].index, p.index, p.key)
		return false, f.raise(f.elem.against.place, err)
	}
	if loop.indexes == nil {
		loop.indexes = map[string]int{}
	}
	loop.indexes[p.key] = len(loop.passes)
	loop.passes = append(loop.passes, p)
	return true, f.co.Charge(recordSize)
}

// itemItself is the `against` of a list whose items are their own keys, as strings or numbers are.
const itemItself = "."

// keyOfItem returns the values that an item has under the keys, in quotes.
func (f *frame) keyOfItem(item value.Value, fields []string) (string, error) {
	var key []byte
	for _, field := range fields {
		v, err := f.keyField(item, field)
		if err != nil {
			return "", err
		}
		if v.Kind() <= value.KindNull || v.Kind() >= value.KindArray {
			const message = "item %d has %s as its key %q, which must be a string or a number"
			return "", exc.InvalidValue.New(message, f.index, v.Kind(), field)
		}
		key = strconv.AppendQuote(key, value.Stringify(v))
	}
	return string(key), nil
}

func (f *frame) keyField(item value.Value, field string) (value.Value, error) {
	if field == itemItself {
		return item, nil
	}
	object, ok := item.(*value.Object)
	if !ok {
		const message = `item %d is %s, which has no key %q; if each item is its own key, write against "."`
		return nil, exc.WrongDataType.New(message, f.index, item.Kind(), field)
	}
	v, err := f.co.property(object, field)
	if err != nil {
		return nil, exc.NoSuchKey.New("item %d cannot be a row: %s", f.index, exc.From(err).Info)
	}
	return v, nil
}

// reorder drops the old rows whose keys have gone, and puts the others in the order of the passes.
func (d *drawing) reorder() {
	doc := d.document()
	rows := slices.DeleteFunc(d.old, func(p *part) bool {
		_, stays := d.loop.indexes[p.key.name]
		if !stays {
			p.drop(doc)
		}
		return !stays
	})
	d.old = rows
	wanted := make([]int, len(rows))
	for i, p := range rows {
		wanted[i] = d.loop.indexes[p.key.name]
	}
	if slices.IsSorted(wanted) {
		return
	}
	// To move a row that shows nothing costs nothing, so it must not make another move.
	var shown []int
	for i, p := range rows {
		if p.hasElements() {
			shown = append(shown, wanted[i])
		}
	}
	stays := longestAscending(shown)

	slices.SortFunc(rows, func(a, b *part) int { return d.loop.indexes[a.key.name] - d.loop.indexes[b.key.name] })
	last := d.last
	for _, p := range rows {
		isInPlace := stays[d.loop.indexes[p.key.name]]
		for n := range p.nodes() {
			if n.Parent() != d.parent { // It has been erased or moved by hand.
				continue
			}
			if !isInPlace {
				doc.MoveAfter(n, last)
			}
			last = n
		}
	}
}

func (p *part) hasElements() bool {
	for n := range p.nodes() {
		if !n.IsText() {
			return true
		}
	}
	return false
}

// longestAscending returns the most numbers that are in ascending order already. To move all the others
// takes the fewest moves. This is patience sorting: ends[k] is the best end of a sequence of length k+1.
func longestAscending(numbers []int) map[int]bool {
	var ends []int // indexes into numbers
	previous := make([]int, len(numbers))
	for i, number := range numbers {
		length := sort.Search(len(ends), func(k int) bool { return numbers[ends[k]] > number })
		previous[i] = -1
		if length > 0 {
			previous[i] = ends[length-1]
		}
		if length == len(ends) {
			ends = append(ends, i)
		}
		ends[length] = i
	}
	found := make(map[int]bool, len(ends))
	if len(ends) > 0 {
		for i := ends[len(ends)-1]; i >= 0; i = previous[i] {
			found[numbers[i]] = true
		}
	}
	return found
}

// takeRow returns the old row for a pass, or else a new one. The old rows are in order.
func (d *drawing) takeRow(p pass) *part {
	key := partKey{kind: groupPart, name: p.key}
	if len(d.old) == 0 || d.old[0].key != key {
		return d.add(key)
	}
	if old := d.old[0].rowBlock(); old == nil || p.key == "" && old.row.index != p.index {
		return d.add(key)
	}
	return d.takeFirst(key)
}

func (p *part) rowBlock() *block {
	if p.view != nil {
		return &p.view.block
	}
	return p.row
}

// drawRow runs the children of the loop f for one pass, and reports whether the loop goes on.
func (f *frame) drawRow(p pass) (more bool, err error) {
	d := f.co.drawing
	if f.elem.has(responsively) && f.parent == d.view.frame {
		err = f.drawRowAsView(d, p)
	} else {
		err = f.drawRowInPlace(d, p)
	}
	if err != nil || f.branch.abandoned {
		f.branch.entered = true // The exception is the children's, and their handlers have been tried.
		return false, err
	}
	f.branch.entered = false
	return true, nil
}

func (f *frame) drawRowAsView(d *drawing, p pass) error {
	rowPart := d.takeRow(p)
	if rowPart.view == nil {
		b := f.newBlock(f.elem)
		b.row = &row{part: rowPart, loop: d.of}
		if err := d.mark(rowPart, b); err != nil {
			return err
		}
	}
	defer d.passOver(rowPart)
	v := rowPart.view
	isCurrent := d.view.run.isAlone && v.inputs != nil && !v.inputs.stale && !v.failed && v.row.shows(p)
	v.row.pass = p
	v.frame = f.parent
	if isCurrent {
		return nil
	}
	return v.update(false)
}

// shows reports whether the row would come out the same for that pass.
func (r *row) shows(p pass) bool {
	return isUnchanged(r.item, p.item) &&
		(!r.readsIndex || r.index == p.index) &&
		(!r.readsInput || isUnchanged(r.input, p.input))
}

// runRow runs a row that is a view, in a frame of its own.
func (v *view) runRow() error {
	co := v.frame.co
	f := co.push(v.elem, v.frame)
	defer co.pop()
	f.owner = &v.block
	f.row = v.row
	f.pos = append(f.onePos[:0], v.at)
	return f.runPass(v.row.pass)
}

func (f *frame) runPass(p pass) error {
	f.result = p.item
	f.input = p.input
	f.index = p.index
	err := f.runChildren()
	if isJumpTo(err, f) {
		return nil
	}
	return err
}

// drawRowInPlace runs a row of a loop that does not say `responsively`, as part of the view round it.
//
// Many such loops only compute. So a row that has built nothing is not remembered, and passes its variables on to
// the next, as in any loop.
func (f *frame) drawRowInPlace(d *drawing, p pass) error {
	loop := d.loop
	rowPart := d.takeRow(p)
	switch {
	case rowPart.row != nil:
		rowPart.row.forgetDrawn()
	case loop.spare != nil:
		rowPart.row = loop.spare
	default:
		b := f.parent.newBlock(f.elem)
		b.row = &row{loop: d.of}
		rowPart.row = &b
	}
	loop.spare = nil
	rowPart.row.row.part = rowPart
	rowPart.row.row.pass = p
	f.owner = rowPart.row

	inner := d.openGroup(rowPart)
	f.co.drawing = inner
	err := f.runPass(p)
	f.co.drawing = d
	inner.close()

	if rowPart.isIdle() && len(rowPart.row.held) == 0 {
		loop.spare = rowPart.row
		d.of.parts = d.of.parts[:len(d.of.parts)-1]
	}
	return err
}

// isIdle reports whether p has built nothing, and has done nothing that must not be done again.
func (p *part) isIdle() bool {
	if p.node != nil || p.effect != nil && !p.key.elem.isPlainInit() {
		return false
	}
	return !slices.ContainsFunc(p.parts, func(inner *part) bool { return !inner.isIdle() })
}

// position returns the row's `$%` or `$<`, and notes that it depends on that.
func (r *row) position(symbol byte) value.Value {
	if symbol == '%' {
		r.readsIndex = true
		return value.ULongInt(r.index)
	}
	r.readsInput = true
	return r.input
}

// withoutOtherRows removes the observers that a row made with a selector, unless n is that row's. So in a row,
// <observe on "button"> hears only the row's own buttons, as it would in a component.
//
// A selector that is only an id can mean nothing else, so that reaches the rest of the page too.
func (co *coroutine) withoutOtherRows(observers []*observer, n *edom.Node) []*observer {
	var loopHolds map[*part]bool // asked once for each loop, since that takes as long as the loop is
	return slices.DeleteFunc(observers, func(o *observer) bool {
		for b := o.owner; b != nil && o.selector != nil && !b.isComponent(); b = b.outer {
			switch {
			case b.row == nil || !b.elem.mayBuild: // A loop that builds nothing means its selectors for the page.
				continue
			case o.selector.ID() == "":
				return !co.isOwnedByRow(b.row, n)
			case b.row.part.holds(n):
				return false
			}
			if _, known := loopHolds[b.row.loop]; !known {
				if loopHolds == nil {
					loopHolds = map[*part]bool{}
				}
				loopHolds[b.row.loop] = b.row.loop.holds(n)
			}
			if loopHolds[b.row.loop] {
				return true
			}
		}
		return false
	})
}

// isOwnedByRow reports whether the row's own code built n, and not a component in it.
func (co *coroutine) isOwnedByRow(r *row, n *edom.Node) bool {
	for own := range r.part.nodes() {
		if own.Holds(n) {
			return co.isOwnContent(own.Parent(), n)
		}
	}
	return false
}
