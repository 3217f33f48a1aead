package cht

import (
	"errors"
	"slices"
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A when is the compiled element. Its content gives up at the first promise
// that has no value, and is rendered afresh when that has one.
type when struct {
	source      *value.Source
	at          int
	final       action
	placeholder block
	except      *block
	shape       atomic.Pointer[markup.Shape]
}

// pending and broken are the errors by which a promise reaches its `when`.
type (
	pending struct{ promise value.Promise }
	broken  struct{ cause error }
)

func (pending) Error() string  { return errNotArrived().Error() }
func (pending) Unwrap() error  { return errNotArrived() }
func (b broken) Error() string { return b.cause.Error() }
func (b broken) Unwrap() error { return b.cause }

func errNotArrived() error {
	return exc.NotReady.New("this value comes later; give it to <? when ?>, or to \"wait\" inside one")
}

func (o *output) checkArrived(v value.Value) error {
	if _, ok := o.host.Promise(v); ok {
		return errNotArrived()
	}
	return nil
}

func (o *output) wait(v value.Value) (value.Value, error) {
	promise, ok := o.host.Promise(v)
	if !ok {
		return v, nil
	}
	v, err := promise.Result()
	if err != nil {
		return nil, broken{err}
	} else if v == nil {
		return nil, pending{promise}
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
			w.final = within(nil, awaited(c.value(n.argument)), content.run)
		}
	}
	return w.run
}

func awaited(e expr) expr {
	return func(c context) (value.Value, error) {
		v, err := e(c)
		if err != nil {
			return nil, err
		}
		return c.wait(v)
	}
}

func (w *when) run(c context) error {
	c.shuffling = false // a cut would part a region's markers
	start, inner := len(c.pieces), c
	if w.except != nil {
		inner.guard = &region{when: w, context: c}
	}
	err := w.final(inner)
	if p, ok := errors.AsType[pending](err); ok {
		c.pieces = c.pieces[:start]
		if err := w.placeholder.run(c); err != nil {
			return err
		}
		return (&region{when: w, context: c, promise: p.promise}).mark(start)
	}
	if b, ok := errors.AsType[broken](err); ok && w.except != nil {
		c.pieces = c.pieces[:start]
		return w.alternative(b)(c)
	}
	if err == nil && w.except != nil && slices.ContainsFunc(c.pieces[start:], inner.guard.guards) {
		return inner.guard.mark(start)
	}
	return err
}

func (w *when) alternative(b broken) action {
	e := exc.From(b.cause)
	exception := object([]field{{"name", text(e.Name)}, {"info", text(e.Info)}, {"message", text(e.Info)}})
	return within(nil, exception, w.except.run)
}
