package stream

import (
	"io"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

// WriteText writes all of text, as it is.
func (s *stream) WriteText(c *lib.Call, text string) error {
	switch {
	case s.life.Err() != nil:
		return flow.ErrClosed
	case s.writer == nil:
		return exc.NotDesiredEntity.New("the stream is not open for writing")
	}
	if b, ok := s.writer.(*buffer); ok {
		if err := c.Charge(b.growth(len(text))); err != nil {
			return err
		}
	}
	write := func() error {
		_, err := io.WriteString(s.writer, text)
		return err
	}
	return s.writes.Do(c, func() error {
		defer s.noteWrite()
		if s.seeker != nil {
			return s.atPosition(write)
		}
		return write()
	})
}

// write is WriteText with the count of bytes as its result.
func write(c *lib.Call, text string) (value.Value, error) {
	return value.LongInt(len(text)), c.Self.(*stream).WriteText(c, text)
}

// Octets returns the bytes of a string or byte sequence.
func Octets(v value.Value) string {
	if b, ok := v.(value.Bytes); ok {
		return string(b)
	}
	return value.Stringify(v)
}

func writeBytes(c *lib.Call) (value.Value, error) { return write(c, Octets(c.Arg(0))) }

func writeLines(c *lib.Call) (value.Value, error) {
	terminator := c.StringOr(1, "\n")
	lines, ok := c.Arg(0).(value.Container)
	if !ok || lines.Kind() == value.KindObject {
		lines = value.NewArray(c.Arg(0))
	}
	if len(c.Args) > 2 { // The reference interpreter has no terminator, and takes a line from each argument.
		terminator = "\n"
		lines = linesOfAll(c.Args)
	}
	if err := meter.ChargeEach(c, int64(lines.Len()), len(terminator)); err != nil {
		return nil, err
	}
	var text strings.Builder
	for line := range lines.Values() {
		text.WriteString(value.Stringify(line))
		text.WriteString(terminator)
	}
	return write(c, text.String())
}

// linesOfAll returns the values in order, with the members of each list in its place.
func linesOfAll(values []value.Value) *value.Array {
	lines := value.NewArray()
	for _, v := range values {
		if list, ok := v.(value.Container); ok && v.Kind() != value.KindObject {
			lines.Append(slices.Collect(list.Values())...)
		} else {
			lines.Append(v)
		}
	}
	return lines
}

func writeEOF(c *lib.Call) (value.Value, error) {
	s := c.Self.(*stream)
	if s.closeWrite == nil {
		return nil, exc.Unsupported.New("only a process or a socket can be told that no more is coming")
	}
	return value.True, s.writes.Do(c, s.closeWrite)
}
