package value

import (
	"context"
	"errors"
	"iter"
)

// Caller is the coroutine on whose behalf Go code runs.
type Caller interface {
	// Context is cancelled when the coroutine ends.
	Context() context.Context
	// Charge counts bytes that are about to be allocated against the session's
	// limit. Return its error unchanged.
	Charge(bytes int) error
	// Block runs work on another goroutine while the runner's other coroutines
	// carry on. Work must not touch containers that the program can reach. If
	// the coroutine ends first, Block returns an error without waiting.
	Block(work func(context.Context) error) error
}

// Func is a getter or setter. It must not keep args after it returns.
type Func func(c Caller, args []Value) (Value, error)

// Dynamic is a property that is computed: `$x.name` and `$x.name(…)` call Get,
// and `$x.name!(…)` calls Set. Either may be nil.
type Dynamic struct{ Get, Set Func }

func (*Dynamic) Kind() Kind { return KindDynamic }

// Native is an entity implemented in Go, whose Kind is [KindNative]. It must be
// comparable, as a pointer is. Casts use its properties "__boolean" and
// "__number" if it has them.
type Native interface {
	Value
	// Property returns a plain value or a [*Dynamic].
	Property(name string) (Value, bool)
}

// Observable is a native entity that has events.
type Observable interface {
	Native
	// Observe is called once for each `observe` element, with its `for`
	// attribute. Events that do not match it are dropped. Stop is called when
	// the observer goes.
	Observe(event string, to Listener) (stop func(), err error)
}

// Listener takes an entity's events to one observer. Any goroutine may use it,
// and it never blocks.
type Listener interface {
	// Emit queues an event and gives up the payload. The channel is closed
	// when the event has been handled or dropped.
	Emit(name string, payload Value) (handled <-chan struct{})
	// End says that no more events will come.
	End()
}

// Editable is a native entity that `update`, `erase` and `clear` can change.
// The position is the element's `at` attribute, or "".
type Editable interface {
	Native
	Update(c Caller, position, action string, source Value) error
	Erase(c Caller, position string) (erased int, err error)
	Clear(c Caller) error
}

// Query is what an element asks of an executor.
type Query struct {
	Tag  string // "choose", "iterate", "reduce", "sort", "test" or "update"
	Rule string // the rule after the executor's prefix and colon
	// Source is the whole rule as a string value, prefix included.
	Source Value
	On     Value
	With   Value // Undefined if the element has no `with`

	// What a `sort` element says about the order.
	Against    string
	Descending bool
	Caseless   bool
}

// Executor computes an element's result at once, as `FUNC:` rules do. Under
// `iterate` the result's members are the items.
type Executor func(c Caller, q Query) (Value, error)

// Iterator yields items one at a time, as `CLASS:` rules do.
type Iterator func(c Caller, q Query) iter.Seq2[Value, error]

// detached is the Caller of a getter that a cast calls.
type detached struct{}

func (detached) Context() context.Context { return context.Background() }
func (detached) Charge(int) error         { return nil }
func (detached) Block(func(context.Context) error) error {
	return errors.New("a getter cannot block during a cast")
}

// underlying returns what a dynamic value or native entity stands for in a
// cast, or Undefined.
func underlying(v Value, property string) Value {
	if native, ok := v.(Native); ok {
		v, ok = native.Property(property)
		if !ok {
			return Undefined
		}
	}
	if d, ok := v.(*Dynamic); ok && d.Get != nil {
		got, err := d.Get(detached{}, nil)
		if err != nil || got == nil {
			return Undefined
		}
		v = got
	}
	if v.Kind() >= KindDynamic {
		return Undefined
	}
	return v
}
