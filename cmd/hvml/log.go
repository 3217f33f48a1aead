package main

import (
	"fmt"
	"io"
	"log"
	"log/slog"
	"strings"
	"time"

	"github.com/spf13/pflag"
	"golang.org/x/time/rate"

	"github.com/hvml-live/hvml/internal/web/logtext"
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

// connectionLog returns a log for net/http. Any stranger can cause its warnings, for
// example with a failed TLS handshake, so after the first few it shows one now and then.
func connectionLog(to *slog.Logger) *log.Logger {
	return log.New(&sparseLog{to: to, sometimes: rate.Sometimes{First: 5, Interval: 10 * time.Second}}, "", 0)
}

type sparseLog struct {
	to        *slog.Logger
	sometimes rate.Sometimes
}

func (l *sparseLog) Write(line []byte) (int, error) {
	message := strings.TrimSpace(string(line))
	if strings.Contains(message, "panic serving") {
		l.to.Error(message)
	} else {
		l.sometimes.Do(func() { l.to.Warn(message) })
	}
	return len(line), nil
}
