// Package sys is $SYS: the machine, and the runner's settings.
package sys

import (
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// Table returns the variable's methods.
func Table() *lib.Table {
	methods := []lib.Method{
		// The interpreter and the machine.
		{
			Name:    "const",
			Params:  "name string",
			Returns: "string",
			Silent:  value.Undefined,
			Doc: "Returns the `_VERSION` or `_RELEASE` of `HVML_SPEC`, `HVML_PREDEF_VARS_SPEC` or `HVML_INTRPR`, or " +
				"`HVML_INTRPR_NAME`.",
			Example: `$SYS.const('HVML_INTRPR_NAME') => "hvml"`,
			Func:    constant,
		},
		{
			Name:    "uname",
			Returns: "object",
			Doc: "Describes the machine under the keys `" + strings.Join(unameParts(), "`, `") + "`. " +
				"What is unknown is empty.",
			Func: uname,
		},
		{
			Name:    "uname_prt",
			Params:  "parts? string",
			Returns: "string",
			Doc:     "Joins the named parts of `uname`, or `all`, with spaces. The `default` is the kernel's name.",
			Func:    unameText,
		},
		{Name: "uname_prt.default", Returns: "string", Func: unameText, Doc: "Returns the kernel's name."},

		// The clock.
		{
			Name:     "time",
			Params:   "format? string",
			Returns:  "longint|string",
			Volatile: true,
			Doc:      "Returns the seconds since 1970 or, given a format, the time as `$DATETIME.fmttime` writes it.",
			Func:     now,
		},
		{
			Name:     "time.iso8601",
			Returns:  "string",
			Volatile: true,
			Doc:      "Returns the time in the runner's zone, in the form of ISO 8601.",
			Func:     nowISO,
		},
		{
			Name:    "time!",
			Params:  "seconds real",
			Returns: "boolean",
			Doc:     "Sets the machine's clock and fires `change:time`. A served program never may.",
			Func:    setClock,
		},
		{
			Name:     "time_us",
			Params:   "type? string",
			Returns:  "longdouble|object",
			Volatile: true,
			Doc: "Returns the seconds since 1970 to the microsecond: a `longdouble`, or an `object` with `sec` and " +
				"`usec`.",
			Func: nowPrecisely,
		},
		{
			Name:    "time_us!",
			Params:  "time real|object",
			Returns: "boolean",
			Doc:     "Is `time!`, and also takes an object with `sec` and `usec`.",
			Func:    setClock,
		},
		{
			Name:    "sleep",
			Params:  "seconds real",
			Returns: "real",
			Doc: "Suspends the calling coroutine alone. Events do not cut it short, so the result is a zero of the " +
				"argument's type.",
			Example: "$SYS.sleep(0L) => 0L",
			Func:    sleep,
		},

		// The runner's settings.
		{
			Name:    "locale",
			Params:  "category? string",
			Returns: "string",
			Silent:  value.Undefined,
			Doc: "Returns the runner's locale, such as `fr_CA`, " +
				"for one of `" + strings.Join(categories(), "`, `") + "`. " +
				"A page starts with its visitor's language.",
			Func: locale,
		},
		{
			Name:    "locale!",
			Params:  "categories string, locale string",
			Returns: "boolean",
			Doc: "Sets the runner's locale for some categories or `all`, and fires `change:locale/CATEGORY` for " +
				"each.",
			Example: "$SYS.locale!('paper', 'de_AT') => true",
			Func:    setLocale,
		},
		{Name: "timezone", Returns: "string", Func: timezone, Doc: "Returns the name of the runner's time zone."},
		{
			Name:    "timezone!",
			Params:  "zone string, scope? string",
			Returns: "boolean",
			Doc: "Sets the runner's time zone, such as `Europe/Oslo`, and fires `change:timezone`. " +
				"The scope is `local`; `global` raises an exception.",
			Func: setTimezone,
		},
		{
			Name:    "cwd",
			Returns: "string",
			Doc:     "Returns the runner's working directory. A served program starts in its site.",
			Func:    cwd,
		},
		{
			Name:    "cwd!",
			Params:  "folder string",
			Returns: "boolean",
			Doc:     "Changes the runner's working directory and fires `change:cwd`.",
			Func:    setCwd,
		},
		{
			Name:    "data_dir",
			Returns: "string",
			Doc: "Returns the absolute path of the `--data` folder, where a served program may write. " +
				"Without one it raises `EntityNotFound`.",
			Func: dataDir,
		},
		{
			Name:    "env",
			Params:  "name string",
			Returns: "string",
			Silent:  value.Undefined,
			Doc: "Returns an environment variable, or raises `NoSuchKey`. " +
				"A served program needs `--allow-env` for it.",
			Func: env,
		},
		{
			Name:    "env!",
			Params:  "name string, text string|undefined",
			Returns: "boolean",
			Doc: "Sets a variable for the runner and its processes, or removes it, and fires `change:env/grown`, " +
				"`change:env` or `change:env/shrunk`. A served program needs `--allow-env` for it.",
			Func: setEnv,
		},

		// Random numbers.
		{
			Name:    "random_sequence",
			Params:  "length real",
			Returns: "bsequence",
			Doc:     "Returns 1 to 256 random bytes that are fit for secrets, whatever the seed.",
			Func:    randomBytes,
		},
		{
			Name:    "random",
			Params:  "limit? real",
			Returns: "real",
			Doc: "Returns a number of the limit's type, from zero up to but not including it. " +
				"The default is `2147483648L`.",
			Func: random,
		},
		{
			Name:    "random!",
			Params:  "seed real, complexity? real",
			Returns: "boolean",
			Doc: "Makes the runner's random numbers repeatable. The complexity must be at least 8, and has no " +
				"effect.",
			Example: "$SYS.random!(2024) => true",
			Func:    seed,
		},

		// Files and processes.
		{
			Name:    "remove",
			Params:  "path string",
			Returns: "boolean",
			Doc:     "Removes a file or an empty folder.",
			Func:    remove,
		},
		{
			Name:    "access",
			Params:  "path string, modes? string",
			Returns: "boolean",
			Doc: "Reports whether a file has `existence` (the default), or the program can `read`, `write` and " +
				"`execute` it.",
			Example: "$SYS.access('no-such-file') => false",
			Func:    access,
		},
		{
			Name:    "spawn",
			Params:  "program string, actions list, argv list, env? list|null, flags? string",
			Returns: "longint",
			Doc: "Starts a program, without a shell, and returns its process number. " +
				"It is killed when the runner ends. `argv` begins with the program's name. " +
				"`env`, a list of `NAME=text`, replaces the runner's environment. " +
				"Each action is an object whose `action` is `open` (with `fd`, `path`, `oflags`, `cmode`), `close` " +
				"(`fd`) or `dup2` (`fd`, `newfd`). The flags are `search` (look in `PATH`), `setsid` and `resetids` " +
				"(no effect). A served program needs `--allow-run`.",
			Func: spawn,
		},
		{
			Name:    "waitpid",
			Params:  "pid real, options? string",
			Returns: "object|false",
			Doc: "Waits for a process that the runner spawned, or with -1 for any, and returns `pid`, `cause` " +
				"(`exited` or `signaled`), and `exitstatus` or `termsig` and `coredump`. " +
				"With `nohang` it returns false rather than wait. `untraced` and `continued` raise `Unsupported`.",
			Func: waitpid,
		},
		{
			Name:    "kill",
			Params:  "pid real, signal? string",
			Returns: "boolean",
			Doc: "Sends `TERM` (the default), `HUP`, `INT`, `QUIT`, `ABRT`, `KILL` or `ALRM` to a process, or by a " +
				"negative number to a group. A served program never may.",
			Func: kill,
		},
	}
	const unsupported = "pipe socketpair fdflags fdflags! sockopt sockopt! open seek close sendfile openpty ptyctl"
	for name := range strings.FieldsSeq(unsupported) {
		methods = append(methods, lib.Method{
			Name:    name,
			Returns: "false",
			Doc:     "Raises `Unsupported`: programs have no raw file descriptors. Use `$STREAM` or `$SOCKET`.",
			Func:    rawDescriptor,
		})
	}
	const doc = "The machine, and the runner's own locale, time zone, directory and environment."
	return lib.NewTable("SYS", doc, methods)
}

func rawDescriptor(*lib.Call) (value.Value, error) {
	return nil, exc.Unsupported.New("programs have no raw file descriptors; use $STREAM or $SOCKET")
}
