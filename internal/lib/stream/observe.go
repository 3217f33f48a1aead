package stream

import (
	"context"
	"time"

	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

// Observe implements [value.Observable].
func (s *stream) Observe(event string, to value.Listener) (stop func(), err error) {
	filter, err := flow.NewFilter(event)
	if err != nil {
		return nil, err
	}
	var names flow.Names
	if s.reader != nil {
		names = flow.Names{
			Ready:  filter.Pick("stream:readable", "read", "readable"),
			Failed: filter.Pick("stream:error", "error"),
			Ended:  filter.Pick("stream:hangup", "hangup"),
		}
	}
	ctx, stop := context.WithCancel(s.life)
	readingDone := s.inbox.Watch(ctx, to, names, s)
	// A hang-up shows only to an observer that watches the reading side.
	var hungUp <-chan struct{}
	if s.hangsUp && names != (flow.Names{}) {
		hungUp = readingDone
	}
	go func() {
		name := filter.Pick("stream:writable", "write", "writable")
		if name != "" && s.writer != nil {
			s.watchWritable(ctx, to, name, hungUp)
		}
		<-readingDone
		to.End()
	}()
	return stop, nil
}

// watchWritable emits the event again after each write, or after a pause if the
// observer wrote nothing. It stops when hungUp, which may be nil, is closed.
func (s *stream) watchWritable(ctx context.Context, to value.Listener, name string, hungUp <-chan struct{}) {
	for ctx.Err() == nil && !flow.IsClosed(hungUp) {
		written := s.nextWrite()
		select {
		case <-to.Emit(name, s):
		case <-ctx.Done():
		}
		select {
		case <-written:
		case <-time.After(flow.Reminder):
		case <-hungUp:
		case <-ctx.Done():
		}
	}
}

// nextWrite returns a channel that is closed when the next write is done.
func (d *device) nextWrite() <-chan struct{} {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.written == nil {
		d.written = make(chan struct{})
	}
	return d.written
}

func (d *device) noteWrite() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.written != nil {
		close(d.written)
		d.written = nil
	}
}
