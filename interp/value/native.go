package value

import "context"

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
	// Emit queues an event. The payload then belongs to the program, so do not
	// touch it again. The channel is closed when the event has been handled or
	// dropped.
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
