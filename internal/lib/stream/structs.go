package stream

import (
	"bytes"
	"errors"
	"io"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/binfmt"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

// lookahead is an io.Reader that reads a stream without consuming it.
type lookahead struct {
	call   *lib.Call
	stream *stream
	offset int
}

func (l *lookahead) Read(p []byte) (int, error) {
	ahead, err := l.stream.peek(l.call, !l.stream.nonblock, l.offset+1)
	if err != nil {
		return 0, err
	}
	if len(ahead) <= l.offset {
		return 0, io.EOF
	}
	n := copy(p, ahead[l.offset:])
	l.offset += n
	return n, nil
}

// readStruct consumes nothing until the whole structure has come and is sound.
func readStruct(c *lib.Call) (value.Value, error) {
	s := c.Self.(*stream)
	format, err := binfmt.Parse(c.String(0))
	if err != nil {
		return nil, err
	}
	for {
		data, err := format.Read(&lookahead{call: c, stream: s}, c.Room())
		switch {
		case errors.Is(err, flow.ErrAgain):
			return value.Null, nil
		case errors.Is(err, io.EOF):
			return nil, s.errAtEnd()
		case err != nil:
			return nil, err
		}
		ahead, err := s.peek(c, false, 0)
		if err != nil {
			return nil, err
		}
		if !bytes.HasPrefix(ahead, []byte(data)) {
			continue // another coroutine has read while this one waited
		}
		result, err := format.Unpack(c, data)
		if err == nil {
			s.Discard(len(data))
		}
		return result, err
	}
}

func writeStruct(c *lib.Call) (value.Value, error) {
	format, err := binfmt.Parse(c.String(0))
	if err != nil {
		return nil, err
	}
	data, err := format.Pack(c, c.Args[1:])
	if err != nil {
		return nil, err
	}
	return write(c, string(data))
}
