package interp

import (
	"io"
	"io/fs"
	"log/slog"
	"math"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/interp/value"
)

// Options configures an engine. With the zero Options, programs have the
// default limits and no access to files, network or processes.
type Options struct {
	Permissions Permissions
	Limits      Limits
	// TrustMarkup makes every string markup, as old programs expect. A
	// visitor's text can then add scripts to a page.
	TrustMarkup bool

	// The standard streams of $STREAM. A nil Stdin is empty, and a nil writer
	// discards what it is given.
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// Log takes what programs log; nil is the default logger.
	Log *slog.Logger

	// Variables are predefined for all programs, and Modules for those that
	// name them in the DOCTYPE or with via="LOAD". All sessions share them:
	// each runner gets its own copy of a container, but Go code must do its own
	// locking. [value.From] makes them from Go values.
	Variables, Modules map[string]value.Value
	// Funcs and Classes serve the rules "FUNC: name" and "CLASS: name".
	Funcs   map[string]value.Executor
	Classes map[string]value.Iterator
	// Executors serve whole families of rules, by their prefix.
	Executors map[string]value.Executor
	// RuleChecks find the mistakes in such rules before they run. A check gets
	// the literal parts of a rule: a value will be substituted between each two.
	RuleChecks map[string]func(parts []string) error
	// Loaders turn data into values, and Compilers add languages. A key is a
	// file extension in lower case (".csv"), or a media type. Both serve `from`
	// and "FUNC: name@file", and Compilers serve [Engine.Compile] too.
	Loaders   map[string]Loader
	Compilers map[string]value.Compiler
}

// Loader turns what `from` fetched, wherever it came from, into a value.
type Loader func(c value.Caller, r Resource) (value.Value, error)

// Resource is a fetched file.
type Resource struct {
	URL string
	// Name is a path within the site if there is one, for messages.
	Name      string
	MediaType string
	Body      []byte
	// Trusted is set if the program's author supplied it, rather than the
	// network or a visitor.
	Trusted bool
}

// Permissions says what programs may reach. Anything else raises AccessDenied.
type Permissions struct {
	// Unrestricted allows all that the process may do.
	Unrestricted bool
	// Site holds the files of the web site, which programs may read. They appear
	// at the path SiteDir, which is the programs' working folder. Either field
	// may be given without the other.
	Site    fs.FS
	SiteDir string
	// Data is a folder that programs may read and write.
	Data string
	// Further hosts, folders to read, folders to write, programs and
	// environment variables, as the --allow-* flags take them.
	Net, Read, Write, Run, Env []string
}

func (o *Options) hostConfig() host.Config {
	return host.Config{
		Unrestricted: o.Permissions.Unrestricted,
		Site:         o.Permissions.Site,
		SiteDir:      o.Permissions.SiteDir,
		Data:         o.Permissions.Data,
		Net:          o.Permissions.Net,
		Read:         o.Permissions.Read,
		Write:        o.Permissions.Write,
		Run:          o.Permissions.Run,
		Env:          o.Permissions.Env,
		Stdin:        o.Stdin,
		Stdout:       o.Stdout,
		Stderr:       o.Stderr,
		Log:          o.Log,
	}
}

// Limits bounds what one session may use. Zero is the default; negative is no limit.
type Limits struct {
	Source     int           // bytes of a source file or fetched resource
	Nesting    int           // depth of elements and expressions, at most 1,000
	CallDepth  int           // at most 100,000
	Busy       time.Duration // running without waiting, per event or first run
	Data       int           // bytes of values and documents
	Nodes      int           // in a document
	Coroutines int           // at once, in all the session's runners
	Timers     int           // active at once
}

// DefaultLimits returns what each zero in [Limits] stands for.
func DefaultLimits() Limits {
	return Limits{
		Source:     16 << 20,
		Nesting:    256,
		CallDepth:  10_000,
		Busy:       5 * time.Second,
		Data:       64 << 20,
		Nodes:      200_000,
		Coroutines: 1000,
		Timers:     1000,
	}
}

// orDefaults returns the limits that are in force: none is zero or negative.
func (l Limits) orDefaults() Limits {
	// These two limits are never lifted altogether, or Go's own stack could overflow.
	const maxNesting, maxCallDepth = 1000, 100_000

	defaults := DefaultLimits()
	return Limits{
		Source:     limitOr(l.Source, defaults.Source),
		Nesting:    min(limitOr(l.Nesting, defaults.Nesting), maxNesting),
		CallDepth:  min(limitOr(l.CallDepth, defaults.CallDepth), maxCallDepth),
		Busy:       limitOr(l.Busy, defaults.Busy),
		Data:       limitOr(l.Data, defaults.Data),
		Nodes:      limitOr(l.Nodes, defaults.Nodes),
		Coroutines: limitOr(l.Coroutines, defaults.Coroutines),
		Timers:     limitOr(l.Timers, defaults.Timers),
	}
}

// unlimited stands for no limit. It is well below the largest int, so that adding to it cannot overflow.
const unlimited = math.MaxInt / 4

func limitOr[T int | time.Duration](limit, fallback T) T {
	switch {
	case limit == 0:
		return fallback
	case limit < 0:
		return unlimited
	}
	return limit
}
