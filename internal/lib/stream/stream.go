// Package stream is $STREAM.
package stream

import (
	"context"
	"io"
	"strings"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

type stream struct {
	lib.Entity
	out io.Writer
}

// Table returns the variable's methods.
func Table() *lib.Table {
	methods := lib.NewTable("stream", "A source or destination of bytes.", []lib.Method{
		{Name: "writelines", Params: "lines data, terminator? string", Returns: "longint", Doc: "Writes lines.", Func: writeLines},
		{Name: "writebytes", Params: "data string|bsequence", Returns: "longint", Doc: "Writes bytes.", Func: writeBytes},
	})
	return lib.NewTable("STREAM", "Streams.", []lib.Method{
		{Name: "stdout", Returns: "stream", Doc: "Standard output.", Func: func(c *lib.Call) (value.Value, error) {
			_, out, _ := c.Host().Stdio()
			return &stream{lib.Entity{Table: methods}, out}, nil
		}},
		{Name: "stderr", Returns: "stream", Doc: "Standard error.", Func: func(c *lib.Call) (value.Value, error) {
			_, _, out := c.Host().Stdio()
			return &stream{lib.Entity{Table: methods}, out}, nil
		}},
	}, methods)
}

// WriteText writes text as it is.
func (s *stream) WriteText(c *lib.Call, text string) error {
	return c.Block(func(context.Context) error {
		_, err := io.WriteString(s.out, text)
		return err
	})
}

func writeLines(c *lib.Call) (value.Value, error) {
	var text strings.Builder
	lines, ok := c.Arg(0).(*value.Array)
	if !ok {
		lines = value.NewArray(c.Arg(0))
	}
	for line := range lines.Values() {
		text.WriteString(value.Stringify(line) + c.StringOr(1, "\n"))
	}
	return value.LongInt(text.Len()), c.Self.(*stream).WriteText(c, text.String())
}

func writeBytes(c *lib.Call) (value.Value, error) {
	text := c.String(0)
	if b, ok := c.Arg(0).(value.Bytes); ok {
		text = string(b)
	}
	return value.LongInt(len(text)), c.Self.(*stream).WriteText(c, text)
}
