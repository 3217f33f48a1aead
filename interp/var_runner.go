package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// runnerState is what $RUNNER keeps. Few programs use it, so it lives in a slot, and is made when one does.
type runnerState struct {
	user          *value.Object // $RUNNER.myObj
	levels        []string      // of the messages that are logged
	facility      string        // where they go: a keyword, or a file's absolute path
	keepsRenderer bool          // the opposite of $RUNNER.autoSwitchingRdr
}

type runnerStateKey struct{}

func stateOf(c *lib.Call) *runnerState {
	return c.RunnerSlot(runnerStateKey{}, func() any {
		return &runnerState{user: value.NewObject(0), levels: defaultLogLevels()}
	}).(*runnerState)
}

// runnerTable is $RUNNER. Channels is the table of the entities that its methods return.
func runnerTable(channels *lib.Table) *lib.Table {
	return lib.NewTable("RUNNER", "The runner, and what its coroutines share.", []lib.Method{
		{
			Name:    "appName",
			Aliases: []string{"app_name"},
			Returns: "string",
			Doc:     "The app's name in addresses.",
			Example: "$RUNNER.appName => 'hvml'",
			Func:    getter(func(*coroutine) value.Value { return value.String(appName) }),
		},
		{
			Name:    "runName",
			Aliases: []string{"run_name"},
			Returns: "string",
			Doc:     "The runner's name.",
			Example: "$RUNNER.runName => 'main'",
			Func:    getter(func(co *coroutine) value.Value { return value.String(co.runner.name) }),
		},
		{
			Name:    "appLabel",
			Aliases: []string{"runLabel"},
			Returns: "string",
			Doc:     "The label that a manifest would give the app or the runner. There are no manifests.",
			Example: `$RUNNER.appLabel => 'Unlabeled'`,
			Func:    getter(func(*coroutine) value.Value { return value.String("Unlabeled") }),
		},
		{
			Name:    "rid",
			Returns: "ulongint",
			Doc:     "Its number in the session.",
			Func:    getter(func(co *coroutine) value.Value { return value.ULongInt(co.runner.id) }),
		},
		{
			Name:    "uri",
			Returns: "string",
			Doc:     "Its address.",
			Example: "$RUNNER.uri => 'edpt://localhost/hvml/main'",
			Func: getter(func(co *coroutine) value.Value {
				return value.String("edpt://localhost/" + appName + "/" + co.runner.name)
			}),
		},
		{
			Name:    "autoSwitchingRdr",
			Returns: "boolean",
			Doc:     "A setting with no effect: a runner never changes its browser.",
			Func: func(c *lib.Call) (value.Value, error) {
				return value.Bool(!stateOf(c).keepsRenderer), nil
			},
		},
		{
			Name:    "autoSwitchingRdr!",
			Params:  "enable? any",
			Returns: "boolean",
			Doc:     "Sets it.",
			Example: "$RUNNER.autoSwitchingRdr!(false) => false",
			Func: func(c *lib.Call) (value.Value, error) {
				stateOf(c).keepsRenderer = !c.Bool(0)
				return value.Bool(c.Bool(0)), nil
			},
		},
		{
			Name:    "connRenderer",
			Aliases: []string{"disconnRenderer", "duplicateRenderers"},
			Params:  "arguments... any",
			Returns: "boolean",
			Doc:     "Raises `Unsupported`: the visitor's browser is the only renderer.",
			Func: func(*lib.Call) (value.Value, error) {
				return nil, exc.Unsupported.New(
					"the visitor's browser is the only renderer; to show the program in another, open its URL there")
			},
		},
		{
			Name:    "myObj",
			Returns: "object",
			Doc:     "An object that the runner's coroutines share.",
			Func:    getUser,
		},
		{
			Name:    "user",
			Params:  "key? string",
			Returns: "any",
			Silent:  value.Undefined,
			Doc:     "A field of `myObj`, or all of it.",
			Func:    getUser,
		},
		{
			Name:    "user!",
			Params:  "key string, value any",
			Returns: "boolean",
			Doc:     "Sets a field; undefined removes it, and gives whether it was there.",
			Example: "{{ $RUNNER.user!('seat', 12); $RUNNER.myObj.seat }} => 12",
			Func:    setUser,
		},
		{
			Name:    "enablelog",
			Params:  "levels string, facility? string",
			Returns: "boolean",
			Doc: "Chooses levels (`emerg alert crit error warning notice info debug`, `all` or `default`) and " +
				"where they go: `stdout`, `stderr`, a file's absolute path, or otherwise the server's log.",
			Example: "$RUNNER.enablelog('all') => true",
			Func:    enableLog,
		},
		{
			Name:    "logmsg",
			Params:  "message string, level? string, tag? string|null",
			Returns: "boolean",
			Doc:     "Logs a message, by default at `info`.",
			Example: "$RUNNER.logmsg('ready') => true",
			Func:    logMessage,
		},
		{
			Name:    "chan",
			Params:  "name string",
			Returns: "channel",
			Silent:  value.Undefined,
			Doc:     "A channel of this runner.",
			Func:    findChannel,
		},
		{
			Name:    "chan!",
			Params:  "name string, capacity? real",
			Returns: "boolean",
			Doc:     "Makes a channel, by default for one item, or resizes it. A capacity of 0 closes it.",
			Example: "{{ $RUNNER.chan!('jobs', 4); $RUNNER.chan('jobs').cap }} => 4UL",
			Func:    makeChannel,
		},
		{
			Name:    "mktempchan",
			Params:  "capacity? real",
			Returns: "string",
			Doc:     "Makes a channel with a new name, and gives the name.",
			Func:    makeTemporaryChannel,
		},
	}, channels)
}

// getUser serves both $RUNNER.myObj and $RUNNER.user.
func getUser(c *lib.Call) (value.Value, error) {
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
