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
	reading := s.inbox.Watch(ctx, to, names, s)
	go func() {
		if name := filter.Pick("stream:writable", "write", "writable"); name != "" && s.writer != nil {
			s.watchWritable(ctx, to, name, reading, s.hangsUp && names != flow.Names{})
		}
		<-reading
		to.End()
	}()
	return stop, nil
}

// watchWritable invites the observer to write again whenever a write is done.
func (s *stream) watchWritable(ctx context.Context, to value.Listener, name string, reading <-chan struct{}, endsWithReading bool) {
	if !endsWithReading {
		reading = nil
	}
	for ctx.Err() == nil && !flow.IsClosed(reading) {
		written := s.nextWrite()
		select {
		case <-to.Emit(name, s):
		case <-ctx.Done():
		}
		select {
		case <-written:
		case <-time.After(flow.Reminder):
		case <-reading:
		case <-ctx.Done():
		}
	}
}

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
