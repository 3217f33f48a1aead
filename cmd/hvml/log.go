package main

import (
	"fmt"
	"io"
	"log/slog"

	"github.com/spf13/pflag"

	"github.com/hvml-live/hvml/internal/logtext"
)

type logFlags struct {
	format string
	level  slog.Level
}

func (l *logFlags) add(f *pflag.FlagSet) {
	f.StringVar(&l.format, "log-format", "text", "write the log as `text` or json")
	f.TextVar(&l.level, "log-level", slog.LevelInfo, "log from this `LEVEL` up: debug, info, warn or error")
}

func (l *logFlags) open(out io.Writer) (*slog.Logger, error) {
	switch l.format {
	case "text":
		return logtext.New(out, l.level), nil
	case "json":
		return slog.New(slog.NewJSONHandler(out, &slog.HandlerOptions{Level: l.level})), nil
	}
	return nil, fmt.Errorf("--log-format is text or json, not %q", l.format)
}
