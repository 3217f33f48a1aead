package interp

import (
	"errors"
	"fmt"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// Error is a mistake in a program, or an exception that nothing caught.
// Several mistakes come joined by [errors.Join].
type Error struct {
	Name         string // the exception's, such as "NoSuchKey"
	Info         string
	File         string
	Line, Column int
	// Excerpt is the source line, and a caret on the line below.
	Excerpt string
	// Stack describes the elements that were running, innermost first.
	Stack []string

	cause error
}

// Error returns the whole diagnostic, on several lines.
func (e *Error) Error() string {
	excerpt := strings.ReplaceAll(e.Excerpt, "\n", "\n    ")
	text := fmt.Sprintf("%s:%d:%d: %s: %s\n    %s", e.File, e.Line, e.Column, e.Name, e.Info, excerpt)
	for _, frame := range e.Stack {
		text += "\n  " + frame
	}
	return text
}

// Unwrap returns the cause, such as a [*value.Exception].
func (e *Error) Unwrap() error { return e.cause }

// A place is a position in a source.
type place struct {
	source *syntax.Source
	offset int
}

func (p place) String() string { return p.source.Place(p.offset) }

// diagnose returns cause as a mistake at p. An error from another language has its own place, which
// is used instead.
func (p place) diagnose(cause error) *Error {
	if inner, ok := errors.AsType[*value.SourceError](cause); ok {
		p = place{&syntax.Source{Name: inner.Source.Name, Text: inner.Source.Text}, inner.Offset}
		cause = inner.Err
	}
	e := exc.From(cause)
	line, column := p.source.Position(p.offset)
	return &Error{
		Name:    e.Name,
		Info:    e.Info,
		File:    p.source.Name,
		Line:    line,
		Column:  column,
		Excerpt: p.source.Excerpt(p.offset),
		cause:   cause,
	}
}

func syntaxErrors(mistakes ...*syntax.Error) error {
	var errs []error
	for _, m := range mistakes {
		errs = append(errs, place{m.Source, m.Offset}.diagnose(m.Name.New("%s", m.Message)))
	}
	return errors.Join(errs...)
}

// thrown is an exception on its way up the stack. Lines and columns are worked
// out only if nothing catches it.
type thrown struct {
	cause  error
	at     place
	stack  []*element // the elements that were running, innermost first
	hidden int        // how many more there were than stack holds
}

func (t *thrown) Error() string { return t.cause.Error() }
func (t *thrown) Unwrap() error { return t.cause }

func (t *thrown) diagnose() *Error {
	e := t.at.diagnose(t.cause)
	// A mistake in a loaded file is shown where it is.
	if inner, ok := errors.AsType[*Error](t.cause); ok {
		copied := *inner
		e = &copied
	}
	for _, elem := range t.stack {
		e.Stack = append(e.Stack, fmt.Sprintf("in <%s> at %s", elem.tag, elem.place))
	}
	if t.hidden > 0 {
		e.Stack = append(e.Stack, fmt.Sprintf("and %d more", t.hidden))
	}
	return e
}

// raise gives err a place and a stack, unless it is nil, has them already, or is a jump. The innermost
// place thus wins, and any caller may raise again. The frame may be nil.
func (f *frame) raise(at place, err error) error {
	if err == nil {
		return nil
	}
	return f.throw(at, err)
}

// throw is the rest of raise. It stands apart so that the test for nil is inlined into every caller.
func (f *frame) throw(at place, err error) error {
	const mostShown = 16
	switch err.(type) { //nolint:errorlint // these two are never wrapped
	case *thrown, *jump:
		return err
	}
	t := &thrown{cause: err, at: at}
	for ; f != nil && len(t.stack) < mostShown; f = f.caller() {
		t.stack = append(t.stack, f.elem)
	}
	for ; f != nil; f = f.topmost().caller() {
		t.hidden += f.depth + 1
	}
	return t
}

// caller returns the frame that is shown above f in a stack: its parent, or where its component was used.
func (f *frame) caller() *frame {
	if u := f.use(); f.parent == nil && u != nil {
		return u.caller
	}
	return f.parent
}

// fail is raise for an expression, which under `silently` is undefined instead.
func (f *frame) fail(at place, err error) (value.Value, error) {
	if f.silently && exc.Ignorable(err) {
		return value.Undefined, nil
	}
	return nil, f.raise(at, err)
}

// A jump unwinds the stack to its target, for `back` and `return`. For `exit` it has no target. It
// travels as an error, so that every caller passes it on, but nothing catches it.
type jump struct{ target *frame }

func (*jump) Error() string { return "jump out of an element" }

func asJump(err error) *jump {
	j, _ := err.(*jump) //nolint:errorlint // it is never wrapped
	return j
}

// isJumpTo reports whether err is a jump that ends at f.
func isJumpTo(err error, f *frame) bool {
	j := asJump(err)
	return j != nil && j.target == f
}

// public returns err as callers outside see it.
func public(err error) error {
	if t, ok := err.(*thrown); ok { //nolint:errorlint // it is never wrapped
		return t.diagnose()
	}
	return err
}

// missing is the exception for a required attribute, in the words that
// programs written for other interpreters expect.
func (f *frame) missing(attribute string) error {
	return exc.ArgumentMissed.New("lack of vdom attribute '%s' for element <%s>", attribute, f.elem.tag)
}
