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

// runnerState is what few programs use, and so is made when one does.
type runnerState struct {
	user          *value.Object
	levels        []string
	facility      string
	keepsRenderer bool
}

type runnerStateKey struct{}

func stateOf(c *lib.Call) *runnerState {
	return c.RunnerSlot(runnerStateKey{}, func() any {
		return &runnerState{user: value.NewObject(0), levels: logLevels()[:6]}
	}).(*runnerState)
}

func logLevels() []string {
	return []string{"emerg", "alert", "crit", "error", "warning", "notice", "info", "debug"}
}

func runnerTable(channels *lib.Table) *lib.Table {
	return lib.NewTable("RUNNER", "The runner, and what its coroutines share.", []lib.Method{
		{
			Name: "appName", Aliases: []string{"app_name"}, Returns: "string", Doc: "The app's name in addresses.", Example: "$RUNNER.appName => 'hvml'",
			Func: getter(func(*coroutine) value.Value { return value.String(appName) }),
		},
		{
			Name: "runName", Aliases: []string{"run_name"}, Returns: "string", Doc: "The runner's name.", Example: "$RUNNER.runName => 'main'",
			Func: getter(func(co *coroutine) value.Value { return value.String(co.runner.name) }),
		},
		{Name: "rid", Returns: "ulongint", Doc: "Its number in the session.", Func: getter(func(co *coroutine) value.Value { return value.ULongInt(co.runner.id) })},
		{Name: "uri", Returns: "string", Doc: "Its address.", Example: "$RUNNER.uri => 'edpt://localhost/hvml/main'", Func: getter(func(co *coroutine) value.Value {
			return value.String("edpt://localhost/" + appName + "/" + co.runner.name)
		})},
		{Name: "autoSwitchingRdr", Returns: "boolean", Doc: "A setting with no effect: a runner never changes its browser.", Func: func(c *lib.Call) (value.Value, error) {
			return value.Bool(!stateOf(c).keepsRenderer), nil
		}},
		{Name: "autoSwitchingRdr!", Params: "enable? any", Returns: "boolean", Doc: "Sets it.", Example: "$RUNNER.autoSwitchingRdr!(false) => false", Func: func(c *lib.Call) (value.Value, error) {
			stateOf(c).keepsRenderer = !c.Bool(0)
			return value.Bool(c.Bool(0)), nil
		}},
		{Name: "myObj", Returns: "object", Func: user, Doc: "An object that the runner's coroutines share."},
		{Name: "user", Params: "key? string", Returns: "any", Silent: value.Undefined, Func: user, Doc: "A field of `myObj`, or all of it."},
		{
			Name: "user!", Params: "key string, value any", Returns: "boolean", Func: setUser,
			Doc: "Sets a field; undefined removes it, and gives whether it was there.", Example: "{{ $RUNNER.user!('seat', 12); $RUNNER.myObj.seat }} => 12",
		},
		{
			Name: "enablelog", Params: "levels string, facility? string", Returns: "boolean", Func: enableLog, Example: "$RUNNER.enablelog('all') => true",
			Doc: "Chooses levels (`emerg alert crit error warning notice info debug`, `all` or `default`) and where they go: `stdout`, `stderr`, a file's absolute path, or otherwise the server's log.",
		},
		{Name: "logmsg", Params: "message string, level? string, tag? string|null", Returns: "boolean", Func: logMessage, Doc: "Logs a message, by default at `info`.", Example: "$RUNNER.logmsg('ready') => true"},
		{Name: "chan", Params: "name string", Returns: "channel", Silent: value.Undefined, Func: findChannel, Doc: "A channel of this runner."},
		{
			Name: "chan!", Params: "name string, capacity? real", Returns: "boolean", Func: makeChannel, Example: "{{ $RUNNER.chan!('jobs', 4); $RUNNER.chan('jobs').cap }} => 4UL",
			Doc: "Makes a channel, by default for one item, or resizes it. A capacity of 0 closes it.",
		},
		{Name: "mktempchan", Params: "capacity? real", Returns: "string", Func: makeTemporaryChannel, Doc: "Makes a channel with a new name, and gives the name."},
	}, channels)
}

func user(c *lib.Call) (value.Value, error) {
	if !c.Has(0) || c.Method.Name == "myObj" {
		return stateOf(c).user, nil
	}
	return callerOf(c).property(stateOf(c).user, c.String(0))
}

func setUser(c *lib.Call) (value.Value, error) {
	if c.Args[1] == value.Undefined {
		return value.Bool(stateOf(c).user.Delete(c.String(0))), nil
	}
	stateOf(c).user.Set(c.String(0), c.Args[1])
	return value.True, nil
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
