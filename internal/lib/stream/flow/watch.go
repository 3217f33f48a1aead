package flow

import (
	"context"
	"errors"
	"io"
	"strings"
	"syscall"
	"time"

	"github.com/hvml-live/hvml/interp/value"
)

// Reminder is the pause before an event comes again to an observer that did
// nothing about it.
const Reminder = 100 * time.Millisecond

// Names are what an observer calls the events of an inbox; "" is one that it
// does not want.
type Names struct {
	Ready  string // there is something to take
	Failed string // the source has failed
	Ended  string // the source has ended or failed
}

// Watch sends an observer the inbox's events, one at a time and with entity as
// their payload. The channel is closed when no more will come.
func (in *Inbox[T]) Watch(ctx context.Context, to value.Listener, names Names, entity value.Value) <-chan struct{} {
	done := make(chan struct{})
	if names == (Names{}) {
		close(done)
		return done
	}
	readers := 0 // an observer that only waits for the end is not one
	if names.Ready != "" {
		readers = 1
	}
	in.addReaders(readers)
	go func() {
		defer close(done)
		err := in.watch(ctx, to, names.Ready, entity)
		in.addReaders(-readers)
		if ctx.Err() != nil || errors.Is(err, ErrClosed) {
			return
		}
		if names.Failed != "" && !errors.Is(err, io.EOF) {
			to.Emit(names.Failed, Failure(err))
		}
		if names.Ended != "" {
			to.Emit(names.Ended, entity)
		}
	}()
	return done
}

// Watched reports whether an observer is told when there is something to take.
func (in *Inbox[T]) Watched() bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.readers > 0
}

func (in *Inbox[T]) addReaders(n int) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.readers += n
	in.changed.notify()
}

// watch emits event whenever there is something to take, unless event is "". It
// returns the source's error only when readers have taken all that they can, so
// that a hang-up never overtakes the data before it.
func (in *Inbox[T]) watch(ctx context.Context, to value.Listener, event string, entity value.Value) error {
	for ctx.Err() == nil {
		in.mu.Lock()
		held := len(in.held())
		err := in.err
		ready := held > 0 && !in.starved && in.readers > 0
		wantsMore := event != "" || held < in.Lookahead
		if !ready && err == nil && wantsMore {
			in.fetch()
		}
		changed := in.changed.next()
		in.mu.Unlock()

		var remind <-chan time.Time
		switch {
		case ready && event != "":
			select {
			case <-to.Emit(event, entity):
			case <-ctx.Done():
			}
			remind = time.After(Reminder)
		case !ready && err != nil:
			return err
		}
		select {
		case <-changed:
		case <-remind:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

// Notice returns the payload of an `error` or `close` event.
func Notice(code int, postscript string) value.Value {
	notice := value.NewObject(2)
	notice.Set("code", value.Number(code))
	notice.Set("postscript", value.String(strings.ToValidUTF8(postscript, "\uFFFD")))
	return notice
}

// Failure returns the notice of err, with the system's number for it or -1.
func Failure(err error) value.Value {
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return Notice(int(errno), err.Error())
	}
	return Notice(-1, err.Error())
}
