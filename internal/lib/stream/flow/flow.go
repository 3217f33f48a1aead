// Package flow carries data and events between a runner, which must never
// block, and the goroutines that wait on streams and sockets for it.
package flow

import (
	"context"
	"time"

	"github.com/hvml-live/hvml/interp/value"
)

// patience is how long work that is usually quick may keep the runner's turn.
// Without it, every line printed would reorder the coroutines.
const patience = 20 * time.Millisecond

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

// WaitQuick is Wait for work that seldom takes long.
func WaitQuick(c value.Caller, done <-chan struct{}) error {
	timer := time.NewTimer(patience)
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

// Serial runs one piece of work at a time for a runner's coroutines.
type Serial struct {
	last chan struct{}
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
