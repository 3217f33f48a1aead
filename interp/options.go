package interp

import (
	"io"
	"io/fs"
	"log/slog"
	"math"
	"time"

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

	// The streams of $STREAM; nil is empty or discards.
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
	// RuleChecks find the mistakes in such rules before they run. They get the
	// literal parts of a rule, between each two of which a value is substituted.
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
	// Site is readable, and appears at the path SiteDir, where programs start.
	// Either is enough.
	Site    fs.FS
	SiteDir string
	// Data is a folder that programs may read and write.
	Data string
	// Further hosts, folders to read, folders to write, programs and
	// environment variables, as the --allow-* flags take them.
	Net, Read, Write, Run, Env []string
}

// Limits bounds what one session may use. Zero is the default; negative is no limit.
type Limits struct {
	Source     int           // bytes of a source file or fetched resource
	Nesting    int           // depth of elements and expressions, at most 1,000
	CallDepth  int           // at most 100,000
	Busy       time.Duration // running without waiting, per event or first run
	Data       int           // bytes of values and documents
	Nodes      int           // in a document
	Coroutines int
	Timers     int
}

// DefaultLimits returns what each zero in [Limits] stands for.
func DefaultLimits() Limits {
	return Limits{
		Source: 16 << 20, Nesting: 256, CallDepth: 10_000, Busy: 5 * time.Second,
		Data: 64 << 20, Nodes: 200_000, Coroutines: 1000, Timers: 1000,
	}
}

func (l Limits) orDefaults() Limits {
	d := DefaultLimits()
	return Limits{
		Source: limitOr(l.Source, d.Source), Busy: limitOr(l.Busy, d.Busy),
		Data: limitOr(l.Data, d.Data), Nodes: limitOr(l.Nodes, d.Nodes),
		Coroutines: limitOr(l.Coroutines, d.Coroutines), Timers: limitOr(l.Timers, d.Timers),
		// These two stay finite, to keep Go's stack from overflowing.
		Nesting: min(limitOr(l.Nesting, d.Nesting), 1000), CallDepth: min(limitOr(l.CallDepth, d.CallDepth), 100_000),
	}
}

// unlimited leaves room for sums not to overflow.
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
