package value

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// Compiler reads a source file in a language other than HVML. It is given only
// the author's own files, each once until it changes. Its error should come
// from [Source.At]; [errors.Join] reports several.
type Compiler func(source *Source) (Script, error)

// Script is a compiled file. All sessions share it, and run it each time that
// they load the file. So it must keep no state, and must return new containers
// on each run.
type Script func(h Host) (Value, error)

// Source is a file's text, in UTF-8 with LF line ends.
type Source struct {
	// Name is the file's path, from the site's root if it is in the site.
	Name string
	Text string
	// MaxNesting is how deeply a parser may let constructs nest.
	MaxNesting int
}

// At places err at a byte offset in the text, unless it is nil or has a place.
func (s *Source) At(offset int, err error) error {
	_, hasPlace := errors.AsType[*SourceError](err)
	if err == nil || hasPlace {
		return err
	}
	return &SourceError{Source: s, Offset: min(max(offset, 0), len(s.Text)), Err: err}
}

// SourceError is a mistake or an exception at a place in a source. The
// interpreter reports it as it does those in HVML, with the line and a caret.
type SourceError struct {
	Source *Source
	Offset int
	Err    error
}

func (e *SourceError) Error() string {
	before := e.Source.Text[:e.Offset]
	line := strings.Count(before, "\n") + 1
	lineStart := strings.LastIndexByte(before, '\n') + 1
	column := utf8.RuneCountInString(before[lineStart:]) + 1
	return fmt.Sprintf("%s:%d:%d: %v", e.Source.Name, line, column, e.Err)
}

// Unwrap returns Err.
func (e *SourceError) Unwrap() error { return e.Err }

// Host is what a language needs of the coroutine that runs it. Use it only
// until the script or function that was given it returns.
type Host interface {
	Caller
	// Step counts an iteration of a loop, and fails once the program has run for too long.
	Step() error
	// Nest runs work as one call, within the limit on call depth. Levels is how
	// deeply work may recurse before it calls Nest again, such as the depth of the
	// syntax tree of a function's body. It keeps Go's stack from overflowing.
	Nest(levels int, work func() error) error
	// Load gives what `init` would give from url, which is relative to a
	// source. Permissions apply, and hot reload follows the file.
	Load(from *Source, url string) (Value, error)
	// Variable returns a predefined variable, such as "STR".
	Variable(name string) (Value, bool)
	// Call calls a getter, which is a value of [KindDynamic] that was found in self.
	Call(self, getter Value, args []Value) (Value, error)
	// Promise returns the promise that v stands for, if any. That is so of a
	// coroutine that was started with `async`, and of the argument that an
	// [Awaiter] gets for a variable that is still being fetched.
	Promise(v Value) (Promise, bool)
}

// Promise is a value that comes later. Use it only on the runner that gave it.
type Promise interface {
	// Result returns the value or the exception, or neither if it has yet to come.
	Result() (Value, error)
	// Then has the running coroutine do work as an event, once there is a result.
	Then(work func(Host) error)
}

// Awaiter is a getter, of [KindDynamic], whose arguments may be variables that
// are still being fetched. To pass one to any other getter raises NotReady. An
// Awaiter gets a stand-in instead, which [Host.Promise] turns into a [Promise].
// Call must not keep args.
type Awaiter interface {
	Value
	Call(h Host, args []Value) (Value, error)
}

// HostOf returns the host behind the caller of a function or an executor. A
// getter that a cast calls has none.
func HostOf(c Caller) (Host, error) {
	if h, ok := c.(Host); ok {
		return h, nil
	}
	return nil, &Exception{Name: "NotAllowed", Info: "this function cannot run during a cast"}
}
