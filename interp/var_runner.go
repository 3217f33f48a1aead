package interp

import (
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
