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

// A region is the part of a page that a `when` may still replace: its
// placeholder, or content with a `when` inside that may need its `except`.
type region struct {
	when    *when
	context context
	promise value.Promise // nil unless it is a placeholder

	document *edom.Document
	id       string
	waiting  bool
	open     int // placeholders inside that wait
}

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
	out.pieces = slices.Insert(out.pieces, start, piece{markup: opening, hole: new(markup.WatchedHole(r.id, r))}, piece{markup: closing})
	out.pieces = append(out.pieces, piece{markup: opening, hole: &markup.Hole{Text: r.endID()}}, piece{markup: closing})
	return out.host.Charge(4 * (tagSize + pieceSize))
}

func (r *region) endID() string { return r.id + "-end" }

// copies returns each place where the program has put the markup.
func (r *region) copies() []edom.Region { return r.document.Regions(r.id, r.endID()) }

// Inserted implements [edom.Watcher].
func (r *region) Inserted(d *edom.Document) error {
	if d != r.document { // it may be another runner's
		return r.misplaced("the markup of <? when ?> can go only into the document of the coroutine that made it")
	}
	if r.waiting {
		return nil
	}
	if len(r.copies()) == 0 {
		return r.misplaced("<? when ?> must stand where an element could, and its content must be whole elements that may stand there")
	}
	r.waiting = r.promise != nil
	if r.waiting {
		r.holdGuards(+1)
		r.promise.Then(r.arrive)
	}
	return nil
}

func (r *region) misplaced(why string) error {
	return r.when.source.At(r.when.at, exc.BadTargetHTML.New("%s", why))
}

func (r *region) holdGuards(change int) {
	for guard := r.context.guard; guard != nil; guard = guard.context.guard {
		guard.open += change
		if guard.open == 0 && guard.document != nil {
			for _, marked := range guard.copies() {
				guard.document.Release(marked)
			}
		}
	}
}

// arrive replaces the placeholder, or else the content of the `when` that takes its failure.
func (r *region) arrive(h value.Host) error {
	r.waiting = false
	defer r.holdGuards(-1)
	for draw := action(r.when.run); len(r.copies()) > 0; r = r.context.guard {
		v, err := r.context.render(h, &r.when.shape, draw)
		if b, ok := errors.AsType[broken](err); ok && r.context.guard != nil {
			draw = r.context.guard.when.alternative(b)
			continue
		}
		if err == nil {
			err = r.fill(h, v)
		}
		return r.when.source.At(r.when.at, err)
	}
	return nil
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
