package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
)

// A view is a piece of a program that is run again whenever something that it read has changed:
//
//	<iterate on $rows against "id" responsively><li>$?.title</li></iterate>
//
// It remembers what its last run built, as a tree of parts. While it runs, the coroutine has a drawing, and
// elements and texts go through that instead of into the document. The drawing finds the part that the same
// source built last time, and changes only what differs.
//
// A verb that says `responsively` is a view, and so is each row of such an `iterate`. So when one row's data
// changes, only that row runs. A view that runs also runs all the views inside it, since their variables may have
// changed. The exception is a loop that runs for its own list, which passes over the rows whose item is the same.
//
//	view_parts.go     the parts, and how a run is matched with them
//	view_draw.go      elements, texts and markup
//	view_rows.go      loops, their keys, and moving rows
//	view_effects.go   the verbs that must not act again on each run
//	view_update.go    `update` of the document
//	view_outside.go   changes to elements that the view did not build
type view struct {
	block
	frame  *frame // a copy of the frame that it runs below; for a slot, that it runs in
	slot   *slot  // set if it is the content of a slot
	within *view  // the view that drew it, or nil

	part  *part      // its node marks the view's place in the document, and its parts follow that
	at    *edom.Node // $@; the marker's parent too, unless that is an implied tbody
	sides []*part    // what it has built in other elements, through `in`

	inputs *tracked // what its latest run read; nil before the first
	run    *viewRun // nil unless it is running
	failed bool     // its latest run ended in an exception, which a view round it has caught
}

// A viewRun is the state of one run of a view.
type viewRun struct {
	isAlone bool       // the view's own inputs caused it, so all that is round the view is as it was
	sides   []*drawing // of the view's sides that it has come to
	made    []madeData // the containers that its `init`s have written out

	// A run may change what it has read. These say whether it has, and where.
	changedInputs    bool
	changedOldInputs bool // it has changed something that the run before read
	changedAt        place
}

// mayBeView reports whether `responsively` makes a view of that verb.
func mayBeView(tag string) bool {
	switch tag {
	case "iterate", "test", "choose", "sort", "reduce":
		return true
	}
	return false
}

// runView runs e, a child of f that says `responsively`, as a view at each position.
func (f *frame) runView(e *element) error {
	if len(f.pos) == 0 { // There is no document, and so nothing to keep in step.
		return f.co.exec(e, f)
	}
	if f.co.drawing == nil && f.isLeftBehind() {
		return f.co.exec(e, f)
	}
	stack, err := f.capture()
	if err != nil {
		return err
	}
	for _, at := range f.pos {
		err := f.placeView(e, at, func(v *view) error {
			parent := *stack
			parent.owner = &v.block
			parent.pos = []*edom.Node{at}
			parent.snapshot = &parent
			v.frame = &parent
			return v.update(false)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// isLeftBehind reports whether a view that f began would be over at once: the row or component of a handler has been
// removed while that ran, or the elements that it builds in have.
func (f *frame) isLeftBehind() bool {
	return f.owner != nil && f.owner.ended || !slices.ContainsFunc(f.pos, (*edom.Node).Attached)
}

// placeView calls run with the view that e has at a position. Inside another view, that is the one from the
// last run. Anywhere else it is new.
func (f *frame) placeView(e *element, at *edom.Node, run func(*view) error) error {
	if f.co.drawing == nil {
		v, err := f.newOutermostView(e, at)
		if err != nil {
			return err
		}
		err = run(v)
		if err != nil {
			v.end() // A `catch` round it may go on, but could not be told of later runs.
		}
		return err
	}
	d, err := f.co.drawing.in(at)
	if err == nil {
		d, err = d.forContentOf(e)
	}
	if err != nil {
		return err
	}
	p := d.take(f.keyOf(groupPart, e))
	if p.view == nil {
		if err := d.mark(p, f.newBlock(e)); err != nil {
			return err
		}
	}
	defer d.passOver(p)
	return run(p.view)
}

func (f *frame) newOutermostView(e *element, at *edom.Node) (*view, error) {
	d := f.co.document()
	parent := at
	if at.Is("table") && e.mayBuildTableRows() {
		var err error
		parent, err = d.RowGroup(at)
		if err != nil {
			return nil, err
		}
	}
	marker, err := d.AppendText(parent, "")
	if err != nil {
		return nil, err
	}
	v := &view{block: f.newBlock(e), at: at, frame: &frame{co: f.co}}
	v.part = &part{key: partKey{kind: groupPart}, node: marker, view: v}
	f.co.anchor(marker, v)
	f.owner.hold(v)
	return v, nil
}

// refresh runs a view whose inputs have changed. If it cannot be brought up to date alone, the view round
// it runs instead: that may have a `catch`, or can build again what has been erased by hand.
func (v *view) refresh() error {
	if v.part.node.Attached() && !v.failed {
		err := v.update(true)
		if err == nil || v.within == nil || exc.IsFatal(err) || asJump(err) != nil {
			return err
		}
	}
	outer := v
	for outer.within != nil {
		outer = outer.within
	}
	if !outer.part.node.Attached() {
		outer.end()
		return nil
	}
	return outer.update(false)
}

// update runs the view until what it shows is true.
//
// A run that changes what it has read may be harmless: it may only have filled a list of its own making, or sorted
// one. So it is run once more. If that run changes something which the first one read as well, it would never end.
func (v *view) update(isAlone bool) error {
	first, err := v.runOnce(isAlone)
	if err != nil || !first.changedInputs {
		return err
	}
	second, err := v.runOnce(isAlone)
	if err != nil || !second.changedInputs || !second.changedOldInputs {
		return err
	}
	const message = "this changes what the responsive <%s> at %s reads, so that would never be up to date; " +
		"change the data in a handler, or before the view"
	return v.frame.raise(second.changedAt, exc.NotAllowed.New(message, v.elem.tag, v.elem.place))
}

func (v *view) runOnce(isAlone bool) (*viewRun, error) {
	co := v.frame.co
	r := co.needResponsive()
	run := &viewRun{isAlone: isAlone}
	oldInputs := v.inputs
	outerTracking := co.tracking
	outerDrawing := co.drawing

	v.run = run
	v.inputs = r.newTracked(v.frame)
	v.inputs.view = v
	v.forgetDrawn()
	d := newDrawing(v, v.part, v.at, v.part.node.Parent())
	d.last = v.part.node
	co.tracking = v.inputs
	co.drawing = d
	r.running++

	err := v.runContent()

	d.close()
	v.closeSides()
	run.noteScratchData()
	r.running--
	co.drawing = outerDrawing
	co.tracking = outerTracking
	v.inputs.seen = nil
	v.inputs.watched = nil
	v.run = nil
	if oldInputs != nil {
		oldInputs.end()
	}
	if j := asJump(err); j != nil && j.target != nil {
		const message = "<back> and <return> cannot leave a responsive <%s>, which also runs by itself"
		err = v.frame.raise(v.elem.place, exc.NotAllowed.New(message, v.elem.tag))
	}
	v.failed = err != nil
	return run, err
}

func (v *view) runContent() error {
	switch {
	case v.row != nil:
		return v.runRow()
	case v.slot != nil:
		return v.runSlot()
	}
	return v.frame.co.exec(v.elem, v.frame)
}

// noteChange is told that the running view has itself changed one of the inputs of t.
func (v *view) noteChange(t *tracked) {
	if t != v.inputs {
		v.run.changedOldInputs = true
		return
	}
	v.run.changedInputs = true
	v.run.changedAt = v.elem.place
	if f := t.co.runningFrame(); f != nil {
		v.run.changedAt = f.elem.place
	}
}

// end stops the view and all that it has started. It leaves the nodes at its own place to whoever ends it.
func (v *view) end() {
	if v.ended {
		return
	}
	co := v.frame.co
	v.release()
	if v.inputs != nil {
		v.inputs.end()
	}
	delete(co.responsive.anchored, v.part.node)
	for _, p := range v.part.parts {
		p.release()
	}
	for _, side := range v.sides {
		side.drop(co.document())
	}
	v.part.parts = nil
	v.sides = nil
}

// runInView does what an element does, while a view is running.
func (f *frame) runInView() error {
	e := f.elem
	switch {
	case e.page != nil: // Foreign elements ask for the drawing themselves.
		return e.run(f)
	case e.tag == "iterate":
		return f.drawLoop()
	case e.tag == "sort":
		return f.sortInView()
	case e.hasEffect():
		return f.runEffect()
	}
	return e.run(f)
}
