package interp

import (
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// logLevels returns the levels of syslog, the most severe first.
func logLevels() []string { return append(defaultLogLevels(), "info", "debug") }

// defaultLogLevels returns those that are logged until the program chooses.
func defaultLogLevels() []string {
	return []string{"emerg", "alert", "crit", "error", "warning", "notice"}
}

// slogLevel returns the nearest of the four levels that the server's log has.
func slogLevel(level string) slog.Level {
	switch level {
	case "debug":
		return slog.LevelDebug
	case "info", "notice":
		return slog.LevelInfo
	case "warning":
		return slog.LevelWarn
	}
	return slog.LevelError
}

// enableLog is $RUNNER.enablelog.
func enableLog(c *lib.Call) (value.Value, error) {
	levels, err := c.Keywords(0, append(logLevels(), "all", "default")...)
	if err != nil {
		return nil, err
	}
	facility := c.StringOr(1, "")
	if !filepath.IsAbs(facility) {
		facility, err = c.Keyword(1, "syslog", "stdout", "stderr", "file")
		if err != nil {
			return nil, err
		}
	}
	if slices.Contains(levels, "all") {
		levels = logLevels()
	} else if slices.Contains(levels, "default") {
		levels = append(levels, defaultLogLevels()...)
	}
	state := stateOf(c)
	state.levels = levels
	state.facility = facility
	return value.True, nil
}

// logMessage is $RUNNER.logmsg.
func logMessage(c *lib.Call) (value.Value, error) {
	level, err := c.Keyword(1, append([]string{"info"}, logLevels()...)...) // the first is the default
	if err != nil {
		return nil, err
	}
	state := stateOf(c)
	if !slices.Contains(state.levels, level) {
		return value.True, nil
	}
	message := c.String(0)
	tag := c.StringOr(2, callerOf(c).runner.name)

	view := c.Host()
	_, stdout, stderr := view.Stdio()
	switch {
	case state.facility == "stdout":
		return value.True, writeLogLine(stdout, level, tag, message)
	case state.facility == "stderr":
		return value.True, writeLogLine(stderr, level, tag, message)
	case filepath.IsAbs(state.facility):
		file, err := view.OpenFile(state.facility, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		return value.True, writeLogLine(file, level, tag, message)
	}
	view.Log().Log(c.Context(), slogLevel(level), message, "tag", tag)
	return value.True, nil
}

// writeLogLine writes a message as one line whatever it holds, so that a visitor's text cannot forge another.
func writeLogLine(out io.Writer, level, tag, message string) error {
	line := fmt.Sprintf("%s %s: %s", strings.ToUpper(level), tag, message)
	line = strings.NewReplacer("\n", `\n`, "\r", `\r`).Replace(line)
	if _, err := io.WriteString(out, line+"\n"); err != nil {
		return exc.From(err)
	}
	return nil
}
