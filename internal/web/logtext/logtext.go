// Package logtext writes slog's text format, with one difference. An error of several
// lines, such as source with a caret under it, follows its record unquoted, so that
// it can be read.
package logtext

import (
	"context"
	"io"
	"log/slog"
	"strings"
	"sync"
	"unicode"
)

type handler struct {
	slog.Handler
	out io.Writer
	mu  *sync.Mutex // keeps a record and its error together
}

// New returns a logger that writes to out.
func New(out io.Writer, level slog.Level) *slog.Logger {
	return slog.New(handler{slog.NewTextHandler(out, &slog.HandlerOptions{Level: level}), out, new(sync.Mutex)})
}

func (h handler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return handler{h.Handler.WithAttrs(attrs), h.out, h.mu}
}

func (h handler) WithGroup(name string) slog.Handler {
	return handler{h.Handler.WithGroup(name), h.out, h.mu}
}

func (h handler) Handle(ctx context.Context, record slog.Record) error {
	brief := slog.NewRecord(record.Time, record.Level, record.Message, record.PC)
	diagnostic := ""
	for attr := range record.Attrs {
		if text := attr.Value.String(); attr.Key == "error" && strings.Contains(text, "\n") {
			diagnostic = indented(text)
		} else {
			brief.AddAttrs(attr)
		}
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if err := h.Handler.Handle(ctx, brief); err != nil {
		return err
	}
	_, err := io.WriteString(h.out, diagnostic)
	return err
}

// indented indents every line and replaces control characters, so that a visitor's
// text in an error cannot pass for a record of the log.
func indented(text string) string {
	printable := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return '\uFFFD'
		}
		return r
	}, text)
	return "  " + strings.ReplaceAll(printable, "\n", "\n  ") + "\n"
}
