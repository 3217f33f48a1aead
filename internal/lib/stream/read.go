package stream

import (
	"cmp"
	"errors"
	"io"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/binfmt"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

var errNotReadable = exc.IOFailure.New("the stream is not open for reading")

// take removes the bytes that want asks for. They are valid until the next use
// of the stream.
func (s *stream) take(c *lib.Call, want flow.Want[byte]) ([]byte, error) {
	return s.takeWaiting(c, !s.nonblock, want)
}

// takeWaiting is take for a caller that decides whether to wait.
func (s *stream) takeWaiting(c *lib.Call, wait bool, want flow.Want[byte]) ([]byte, error) {
	if s.reader == nil {
		return nil, errNotReadable
	}
	data, err := s.inbox.Take(c, wait, want)
	if errors.Is(err, io.EOF) {
		return nil, s.errAtEnd()
	}
	if err != nil {
		return nil, err
	}
	s.pastStart = s.pastStart || len(data) > 0
	return data, c.Charge(len(data))
}

func (s *stream) errAtEnd() error {
	if s.hangsUp {
		return exc.BrokenPipe.New("the other end has closed the stream")
	}
	return exc.NoData.New("the stream is at its end")
}

// peek returns the bytes held, once they are at least n or all that will come.
func (s *stream) peek(c *lib.Call, wait bool, n int) (ahead []byte, err error) {
	_, err = s.takeWaiting(c, wait, func(held []byte, _ int, _ bool) (int, bool) {
		ahead = held
		return 0, len(held) >= n
	})
	if exc.NoData.Is(err) || exc.BrokenPipe.Is(err) {
		err = nil
	}
	return ahead, err
}

// Peek waits for n bytes and returns them, still unread. It returns fewer only
// at the end. It is for $STR's scanners, as is Discard.
func (s *stream) Peek(c *lib.Call, n int) ([]byte, error) {
	ahead, err := s.peek(c, true, n)
	return ahead[:min(n, len(ahead))], err
}

// Discard consumes n of the bytes that Peek returned.
func (s *stream) Discard(n int) {
	s.pastStart = s.pastStart || n > 0
	s.inbox.Drop(n)
}

// takeBytes takes up to most bytes: from a file all that it has, and from
// anything else those that have come.
func (s *stream) takeBytes(c *lib.Call, most int64) ([]byte, error) {
	return s.take(c, func(held []byte, _ int, final bool) (int, bool) {
		n := min(int64(len(held)), most)
		fewerWillDo := final || !s.inbox.Stored
		return int(n), n == most || n > 0 && fewerWillDo
	})
}

func readBytes(c *lib.Call) (value.Value, error) {
	if c.Int(0) < 0 {
		return nil, exc.InvalidValue.New("the length %d is negative", c.Int(0))
	}
	data, err := c.Self.(*stream).takeBytes(c, c.Int(0))
	if errors.Is(err, flow.ErrAgain) {
		return value.Null, nil
	}
	return value.Bytes(data), err
}

func readToBuffer(c *lib.Call) (value.Value, error) {
	b, ok := c.Arg(0).(*binfmt.Buffer)
	if !ok {
		return nil, exc.InvalidValue.New("argument 1 (buffer) is not from $DATA.makebytesbuffer")
	}
	length := cmp.Or(c.Int(1), int64(b.Free()))
	if length < 0 || length > int64(b.Free()) {
		return nil, exc.InvalidValue.New("the length is %d, but the buffer has room for %d bytes", length, b.Free())
	}
	s := c.Self.(*stream)
	data, err := s.takeBytes(c, length)
	if errors.Is(err, flow.ErrAgain) {
		return value.LongInt(-1), nil
	}
	if err != nil {
		return nil, err
	}
	n := b.Append(string(data))
	if n < len(data) { // another coroutine has used the buffer meanwhile
		err = s.inbox.Unread(data[n:])
	}
	return value.LongInt(n), err
}

func seek(c *lib.Call) (value.Value, error) {
	s := c.Self.(*stream)
	offset := c.Int(0)
	from, err := c.Keyword(1, "set", "current", "end", "default")
	if err != nil {
		return nil, err
	}
	if s.seeker == nil {
		return nil, exc.Unsupported.New("only a file or a buffer has positions")
	}
	whence := io.SeekStart
	switch from {
	case "current":
		whence = io.SeekCurrent
	case "end":
		whence = io.SeekEnd
	}
	var position int64
	err = s.writes.Do(c, func() error {
		return s.atPosition(func() (err error) {
			position, err = s.seeker.Seek(offset, whence)
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	s.pastStart = position > 0
	return value.ULongInt(position), nil
}

// atPosition runs work with the seeker where the program believes it to be,
// which is before whatever has been read ahead.
func (d *device) atPosition(work func() error) error {
	return d.inbox.Reset(func(ahead int) error {
		if ahead > 0 {
			position, err := d.seeker.Seek(0, io.SeekCurrent)
			if err != nil {
				return err
			}
			// After ungetuc, more may be held than has been read.
			if _, err := d.seeker.Seek(max(0, position-int64(ahead)), io.SeekStart); err != nil {
				return err
			}
		}
		return work()
	})
}
