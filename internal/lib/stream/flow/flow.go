// Package flow carries data and events between a runner, which must never
// block, and the goroutines that wait on streams and sockets for it.
//
// An [Inbox] is for what a program pulls, such as bytes or connections. A
// [Queue] is for what a peer pushes, such as messages. A [Serial] keeps writes
// in order, and a [Resource] has a stream or socket closed with its runner.
package flow

import (
	"context"
	"time"

	"github.com/hvml-live/hvml/interp/value"
)

// quickWait is how long a coroutine waits for work that is usually quick before
// it lets other coroutines run. Without it, every line printed would change the
// order in which they run.
const quickWait = 20 * time.Millisecond

// Wait suspends the coroutine until done is closed.
func Wait(c value.Caller, done <-chan struct{}) error {
	if IsClosed(done) {
		return nil
	}
	return c.Block(func(ctx context.Context) error {
		select {
		case <-done:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	})
}

// WaitQuick is Wait for work that seldom takes long: the coroutine keeps its
// turn for up to quickWait.
func WaitQuick(c value.Caller, done <-chan struct{}) error {
	timer := time.NewTimer(quickWait)
	defer timer.Stop()
	select {
	case <-done:
		return nil
	case <-timer.C:
		return Wait(c, done)
	}
}

// IsClosed reports whether done is closed.
func IsClosed(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return false
	}
}

// Serial runs one piece of work at a time, each on a goroutine of its own. Only
// the coroutines of one runner may use it.
type Serial struct {
	last chan struct{} // closed when the latest work is done
}

// Do waits for earlier work, and then for this. Work that has begun carries on
// if its coroutine ends, so that no write is left half done.
func (s *Serial) Do(c value.Caller, work func() error) error {
	for s.last != nil && !IsClosed(s.last) {
		if err := Wait(c, s.last); err != nil {
			return err
		}
	}
	var failure error
	done := make(chan struct{})
	s.last = done
	go func() {
		defer close(done)
		failure = work()
	}()
	if err := WaitQuick(c, done); err != nil {
		return err
	}
	return failure
}

// signal wakes those who wait for a change. Its owner's lock guards it.
type signal struct {
	waiting chan struct{}
}

// next returns a channel that is closed at the next change.
func (s *signal) next() <-chan struct{} {
	if s.waiting == nil {
		s.waiting = make(chan struct{})
	}
	return s.waiting
}

func (s *signal) notify() {
	if s.waiting != nil {
		close(s.waiting)
		s.waiting = nil
	}
}
