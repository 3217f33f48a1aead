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

func logLevels() []string {
	return []string{"emerg", "alert", "crit", "error", "warning", "notice", "info", "debug"}
}

func enableLog(c *lib.Call) (value.Value, error) {
	levels, err := c.Keywords(0, append(logLevels(), "all", "default")...)
	facility := c.StringOr(1, "")
	if err == nil && !filepath.IsAbs(facility) {
		facility, err = c.Keyword(1, "syslog", "stdout", "stderr", "file")
	}
	if err != nil {
		return nil, err
	}
	if slices.Contains(levels, "all") {
		levels = logLevels()
	} else if slices.Contains(levels, "default") {
		levels = append(levels, logLevels()[:6]...)
	}
	stateOf(c).levels, stateOf(c).facility = levels, facility
	return value.True, nil
}

func logMessage(c *lib.Call) (value.Value, error) {
	level, err := c.Keyword(1, append([]string{"info"}, logLevels()...)...)
	state, view := stateOf(c), c.Host()
	if err != nil || !slices.Contains(state.levels, level) {
		return value.True, err
	}
	tag := c.StringOr(2, callerOf(c).runner.name)
	_, out, stderr := view.Stdio()
	switch {
	case state.facility == "stderr":
		out = stderr
	case filepath.IsAbs(state.facility):
		file, err := view.OpenFile(state.facility, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		out = file
	case state.facility != "stdout":
		severity := [...]slog.Level{4: slog.LevelWarn, 5: slog.LevelInfo, 6: slog.LevelInfo, 7: slog.LevelDebug}[slices.Index(logLevels(), level)]
		if slices.Index(logLevels(), level) < 4 {
			severity = slog.LevelError
		}
		view.Log().Log(c.Context(), severity, c.String(0), "tag", tag)
		return value.True, nil
	}
	// One message is one line, whatever it holds.
	line := strings.NewReplacer("\n", `\n`, "\r", `\r`).Replace(fmt.Sprintf("%s %s: %s", strings.ToUpper(level), tag, c.String(0)))
	if _, err := io.WriteString(out, line+"\n"); err != nil {
		return nil, exc.From(err)
	}
	return value.True, nil
}
