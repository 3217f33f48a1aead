package lib

import (
	"context"
	"fmt"
	"io"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/interp/value"
)

// Env is the coroutine that calls a method or runs an executor. Use it only
// from the method itself, never from work passed to Block.
type Env interface {
	value.Caller
	meter.Meter
	operator.Advisor
	// Allowance returns what work passed to Block uses in place of Charge.
	Allowance() Allowance
	// Host returns the runner's view of the machine.
	Host() *host.View
	// Own has c closed when the runner ends.
	Own(c io.Closer)
	// Task returns the handler or first run that is running.
	Task() *Task
	// Place returns the file, line and column of the running element. Any
	// goroutine may print it later.
	Place() fmt.Stringer
	// DependOn has the responsive text or view that is calling, if any, run again after
	// the entity's next such event. Call it before reading what the event is about.
	DependOn(entity value.Observable, event string) error
	// Fire queues an event for the runner's coroutines that observe source.
	Fire(source value.Value, event string, payload value.Value)
	// A slot holds one value for each key, which create makes on first use.
	// Use them through [State], [OfSession] and [Shared].
	RunnerSlot(key any, create func() any) any
	SessionSlot(key any, create func() any) any
	EngineSlot(key any, create func() any) any
}

// An Allowance asks the runner, from another goroutine, whether the session has
// room for more bytes, and waits for the answer. From then on some entity's
// HeldBytes must include the bytes granted, or the next measuring forgets them.
type Allowance func(ctx context.Context, bytes int) (granted bool)

// slotKey gives each type a slot of its own.
type slotKey[T any] struct{}

// State returns the runner's one T, which starts as the zero value.
func State[T any](env Env) *T {
	return env.RunnerSlot(slotKey[T]{}, func() any { return new(T) }).(*T)
}

// OfSession returns the one T of the session's runners, which starts as the
// zero value and does its own locking.
func OfSession[T any](env Env) *T {
	return env.SessionSlot(slotKey[T]{}, func() any { return new(T) }).(*T)
}

// Shared returns the one T of all sessions, which starts as the zero value and
// does its own locking. If it is an io.Closer, it is closed with the engine.
func Shared[T any](env Env) *T {
	return env.EngineSlot(slotKey[T]{}, func() any { return new(T) }).(*T)
}
