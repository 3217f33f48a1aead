package cht

import (
	"errors"
	"slices"
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A when is a compiled `when` element, which all sessions share.
//
// It never suspends the coroutine. Its content stops with an error at the first promise that has no
// value yet. The `when` then drops what the content wrote, writes its placeholder between two
// markers (see [region]), and renders the content again from the start once that value has come.
type when struct {
	source      *value.Source
	at          int
	content     action
	placeholder block                        // the `else` section
	except      *block                       // nil if there is no such section
	lastShape   atomic.Pointer[markup.Shape] // as a template's
}

// A pendingError tells the nearest `when` that a promise has no result yet.
// Outside any `when`, it reaches the program as NotReady.
type pendingError struct{ promise value.Promise }

func (pendingError) Error() string { return errNotArrived().Error() }
func (pendingError) Unwrap() error { return errNotArrived() }

// A rejectedError tells the nearest `except` that a promise has failed. Other errors pass it by.
type rejectedError struct{ cause error }

func (e rejectedError) Error() string { return e.cause.Error() }
func (e rejectedError) Unwrap() error { return e.cause }

func errNotArrived() error {
	return exc.NotReady.New("this value comes later; give it to <? when ?>, or to \"wait\" inside one")
}

// checkArrived fails if v is a promise that was used without being awaited.
func (o *output) checkArrived(v value.Value) error {
	if _, ok := o.host.Promise(v); ok {
		return errNotArrived()
	}
	return nil
}

// wait returns the value of a promise, and any other value as it is.
func (o *output) wait(v value.Value) (value.Value, error) {
	promise, ok := o.host.Promise(v)
	if !ok {
		return v, nil
	}
	v, err := promise.Result()
	if err != nil {
		return nil, rejectedError{err}
	}
	if v == nil {
		return nil, pendingError{promise}
	}
	return v, nil
}

func (c *compiler) when(n *node) action {
	w := &when{source: c.source, at: n.at}
	var seen []string
	for _, b := range c.branches(n, "else", "except") {
		if slices.Contains(seen, b.tag.name) {
			c.fail(b.tag.at, exc.DuplicateName.New("the section %s is given twice", b.tag.name))
		}
		seen = append(seen, b.tag.name)
		content := c.block(b.content)
		switch b.tag.name {
		case "else":
			w.placeholder = content
		case "except":
			w.except = &content
		default:
			w.content = within(nil, awaited(c.value(n.argument)), content.run)
		}
	}
	return w.run
}

func awaited(e expr) expr {
	return func(ctx context) (value.Value, error) {
		v, err := e(ctx)
		if err != nil {
			return nil, err
		}
		return ctx.wait(v)
	}
}

func (w *when) run(ctx context) error {
	ctx.shuffling = false // a cut could move one of a region's markers away from the other
	start := len(ctx.pieces)
	inner := ctx
	if w.except != nil {
		inner.guard = &region{when: w, context: ctx}
	}
	err := w.content(inner)
	if pending, ok := errors.AsType[pendingError](err); ok {
		ctx.pieces = ctx.pieces[:start]
		if err := w.placeholder.run(ctx); err != nil {
			return err
		}
		placeholder := &region{when: w, context: ctx, promise: pending.promise}
		return placeholder.mark(start)
	}
	if w.except == nil {
		return err
	}
	if rejected, ok := errors.AsType[rejectedError](err); ok {
		ctx.pieces = ctx.pieces[:start]
		return w.exceptAction(rejected)(ctx)
	}
	if err != nil {
		return err
	}
	// If a `when` in the content is still waiting, its failure will replace all of this content.
	if slices.ContainsFunc(ctx.pieces[start:], inner.guard.guards) {
		return inner.guard.mark(start)
	}
	return nil
}

// exceptAction returns the action that shows the `except` section for a failure.
func (w *when) exceptAction(rejected rejectedError) action {
	e := exc.From(rejected.cause)
	exception := object([]field{{"name", text(e.Name)}, {"info", text(e.Info)}, {"message", text(e.Info)}})
	return within(nil, exception, w.except.run)
}
