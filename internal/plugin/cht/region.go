package cht

import (
	"errors"
	"slices"
	"strconv"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// A region is a part of a page that a `when` may still replace. Two empty <template>
// elements mark its start and end. There are two kinds:
//
//   - A placeholder stands for content whose promise has no result yet.
//   - A guard is the content of a `when` that has an `except`, with a placeholder somewhere in it.
//     If that one's promise fails and no nearer `except` takes it, all of the guard is replaced.
//
// A region is used only on the runner of the coroutine that called the template.
type region struct {
	when    *when
	context context       // that of the `when`, with which to render it again
	promise value.Promise // nil for a guard

	document *edom.Document // the only one that the markup may go into
	id       string         // of the start marker
	// waiting is set for a placeholder from when it is put into the document until its promise has a result.
	waiting bool
	// waitingInside counts a guard's placeholders that are waiting.
	waitingInside int
}

// A regionCount numbers a runner's regions, so that their ids differ.
type regionCount int

// guards reports whether p starts a region whose failure would be r's.
func (r *region) guards(p piece) bool {
	if p.hole == nil {
		return false
	}
	inner, ok := p.hole.Watcher().(*region)
	return ok && inner.context.guard == r
}

// mark puts markers round what has been written since start.
func (r *region) mark(start int) error {
	out := r.context.output
	count := lib.State[regionCount](out.host)
	*count++
	r.id = "cht-when-" + strconv.Itoa(int(*count))
	r.document, _ = out.host.Target()
	const opening, closing = `<template id="`, `"></template>`
	// Through the watched hole, the document calls Inserted when the program puts the markup into it.
	startID := new(markup.WatchedHole(r.id, r))
	endID := &markup.Hole{Text: r.endID()}
	out.pieces = slices.Insert(out.pieces, start, piece{markup: opening, hole: startID}, piece{markup: closing})
	out.pieces = append(out.pieces, piece{markup: opening, hole: endID}, piece{markup: closing})
	return out.host.Charge(4 * (tagSize + pieceSize))
}

func (r *region) endID() string { return r.id + "-end" }

// copies returns each place where the program has put the markup.
func (r *region) copies() []edom.Region { return r.document.Regions(r.id, r.endID()) }

// Inserted implements [edom.Watcher]. A placeholder begins to wait only now, since the
// program may never put the markup into a document.
func (r *region) Inserted(d *edom.Document) error {
	if d != r.document { // it may be another runner's
		return r.misplaced("the markup of <? when ?> can go only into the document of the coroutine that made it")
	}
	if r.waiting {
		return nil
	}
	if len(r.copies()) == 0 {
		return r.misplaced("<? when ?> must stand where an element could, " +
			"and its content must be whole elements that may stand there")
	}
	if r.promise != nil {
		r.waiting = true
		r.countInGuards(+1)
		r.promise.Then(r.arrive)
	}
	return nil
}

func (r *region) misplaced(why string) error {
	return r.when.source.At(r.when.at, exc.BadTargetHTML.New("%s", why))
}

// countInGuards tells the guards round a placeholder that it has begun or ceased to wait.
// A guard in which nothing waits can no longer be replaced, so its markers are removed.
func (r *region) countInGuards(change int) {
	for guard := r.context.guard; guard != nil; guard = guard.context.guard {
		guard.waitingInside += change
		if guard.waitingInside == 0 && guard.document != nil {
			for _, marked := range guard.copies() {
				guard.document.Release(marked)
			}
		}
	}
}

// arrive runs when a placeholder's promise has a result.
func (r *region) arrive(h value.Host) error {
	r.waiting = false
	defer r.countInGuards(-1)
	return r.replace(h, r.when.run)
}

// replace puts what draw writes in place of the region. If a promise has failed, the nearest
// guard is replaced instead, by its `except` section.
func (r *region) replace(h value.Host, draw action) error {
	if len(r.copies()) == 0 {
		return nil // it has been removed from the document meanwhile
	}
	v, err := r.context.render(h, &r.when.lastShape, draw)
	guard := r.context.guard
	if rejected, ok := errors.AsType[rejectedError](err); ok && guard != nil {
		return guard.replace(h, guard.when.exceptAction(rejected))
	}
	if err != nil {
		return r.when.source.At(r.when.at, err)
	}
	return r.when.source.At(r.when.at, r.fill(h, v))
}

func (r *region) fill(h value.Host, v value.Value) error {
	for _, marked := range r.copies() {
		if err := h.Charge(len(value.Stringify(v))); err != nil {
			return err
		}
		if err := r.document.Fill(marked, v); err != nil {
			return err
		}
	}
	return nil
}
