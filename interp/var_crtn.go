package interp

import (
	"math"
	"net/url"
	"path"
	"path/filepath"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// getter makes a library method of a function of the calling coroutine.
func getter(get func(co *coroutine) value.Value) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) { return get(callerOf(c)), nil }
}

// countSetter makes a library method that takes a count from 1 to most. Set returns the count that is
// then in force, which may be lower.
func countSetter(most float64, set func(co *coroutine, n int64) int64) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) {
		n := c.Float(0)
		inRange := n >= 1 && n <= most // which NaN is not
		if !inRange {
			return nil, exc.InvalidValue.New("%s is not between 1 and %.0f", c.String(0), most)
		}
		return value.ULongInt(set(callerOf(c), c.Int(0))), nil
	}
}

// crtnTable is $CRTN. Refs is the table of the entities that its methods return.
func crtnTable(refs *lib.Table) *lib.Table {
	const about = "The running coroutine. Its events are `idle`, `request:OPERATION` and `rdrState:*`."
	return lib.NewTable("CRTN", about, []lib.Method{
		{
			Name:    "target",
			Returns: "string",
			Doc:     "The `target` of `hvml`.",
			Example: "$CRTN.target => 'html'",
			Func: getter(func(co *coroutine) value.Value {
				if co.page == nil {
					return value.String("")
				}
				return value.String(co.page.target)
			}),
		},
		{
			Name:    "base",
			Returns: "string",
			Doc:     "What relative URLs start from: at first, the program's folder.",
			Func:    getter(baseURL),
		},
		{
			Name:    "base!",
			Params:  "url string",
			Returns: "string",
			Doc:     "Sets it.",
			Example: "$CRTN.base!('https://example.org//a/b/') => 'https://example.org/a/b/'",
			Func:    setBase,
		},
		{
			Name:    "maxIterationCount",
			Aliases: []string{"max_iteration_count"},
			Returns: "ulongint",
			Doc:     "The most turns of one `iterate`; at first unlimited.",
			Func: getter(func(co *coroutine) value.Value {
				if co.settings.maxIterations == 0 {
					return value.ULongInt(math.MaxUint64)
				}
				return value.ULongInt(co.settings.maxIterations)
			}),
		},
		{
			Name:    "maxIterationCount!",
			Aliases: []string{"max_iteration_count"},
			Params:  "count real",
			Returns: "ulongint",
			Doc:     "Sets it.",
			Example: "$CRTN.maxIterationCount!(500) => 500UL",
			Func: countSetter(math.MaxUint64, func(co *coroutine, n int64) int64 {
				co.settings.maxIterations = uint64(n)
				return n
			}),
		},
		{
			Name:    "maxRecursionDepth",
			Aliases: []string{"max_recursion_depth"},
			Returns: "ulongint",
			Doc:     "How deeply `call` and `execute` may nest.",
			Example: "$CRTN.maxRecursionDepth => 10000UL",
			Func:    getter(func(co *coroutine) value.Value { return value.ULongInt(co.maxCalls()) }),
		},
		{
			Name:    "maxRecursionDepth!",
			Aliases: []string{"max_recursion_depth"},
			Params:  "depth real",
			Returns: "ulongint",
			Doc:     "Sets it, to no more than `--max-call-depth`.",
			Func: countSetter(math.MaxUint16, func(co *coroutine, n int64) int64 {
				co.settings.maxCalls = int(n)
				return int64(co.maxCalls())
			}),
		},
		{
			Name:    "maxEmbeddedLevels",
			Aliases: []string{"max_embedded_levels"},
			Returns: "ulongint",
			Doc:     "How deeply loaded data may nest.",
			Func: getter(func(co *coroutine) value.Value {
				if co.settings.maxNesting == 0 {
					return value.ULongInt(value.MaxDepth)
				}
				return value.ULongInt(co.settings.maxNesting)
			}),
		},
		{
			Name:    "maxEmbeddedLevels!",
			Aliases: []string{"max_embedded_levels"},
			Params:  "levels real",
			Returns: "ulongint",
			Doc:     "Sets it, to no more than 256.",
			Example: "$CRTN.maxEmbeddedLevels!(8) => 8UL",
			Func: countSetter(math.MaxUint16, func(co *coroutine, n int64) int64 {
				co.settings.maxNesting = int(min(n, value.MaxDepth))
				return int64(co.settings.maxNesting)
			}),
		},
		{
			Name:    "timeout",
			Returns: "number",
			Doc:     "Seconds that a fetch, a request or a channel may wait.",
			Example: "$CRTN.timeout => 10",
			Func:    getter(func(co *coroutine) value.Value { return value.Number(co.timeout().Seconds()) }),
		},
		{
			Name:    "timeout!",
			Params:  "seconds real",
			Returns: "number",
			Doc:     "Sets it.",
			Example: "$CRTN.timeout!(2.5) => 2.5",
			Func:    setTimeout,
		},
		{
			Name:    "cid",
			Returns: "ulongint",
			Doc:     "Its number in the session.",
			Func:    getter(func(co *coroutine) value.Value { return value.ULongInt(co.launch.ref.id) }),
		},
		{
			Name:    "token",
			Returns: "string",
			Doc:     "Its name in addresses; at first its number.",
			Func:    getter(func(co *coroutine) value.Value { return value.String(co.token) }),
		},
		{
			Name:    "token!",
			Params:  "token string",
			Returns: "boolean",
			Doc:     "Sets it.",
			Example: "$CRTN.token!('clerk') => true",
			Func:    setToken,
		},
		{
			Name:    "uri",
			Returns: "string",
			Doc:     "Its address, for `request`.",
			Func: getter(func(co *coroutine) value.Value {
				uri := co.launch.ref.uri()
				return value.String(uri[:strings.LastIndexByte(uri, '/')+1] + co.token)
			}),
		},
		{
			Name:    "curator",
			Returns: "ulongint",
			Doc:     "The number of the coroutine that started it, or 0.",
			Example: "$CRTN.curator => 0UL",
			Func: getter(func(co *coroutine) value.Value {
				if parent := co.launch.parent; parent != nil {
					return value.ULongInt(parent.launch.ref.id)
				}
				return value.ULongInt(0)
			}),
		},
		{
			Name:    "native_crtn",
			Params:  "cid real",
			Returns: "coroutine",
			Silent:  value.Undefined,
			Doc:     "The coroutine of this runner with that number.",
			Func:    coroutineNumbered,
		},
		{
			Name:    "static",
			Returns: "entity",
			Doc: "Static variables by name: `$CRTN.static.x(at)` and `$CRTN.static.x!(value, at)`, where `at` " +
				"is optional and as for `init`.",
			Example: "{{ $CRTN.static.n!(3, '_root'); $n }} => 3",
			Func:    getter(func(*coroutine) value.Value { return &variableAccess{} }),
		},
		{
			Name:    "temp",
			Returns: "entity",
			Doc:     "The same for temporary variables.",
			Func:    getter(func(*coroutine) value.Value { return &variableAccess{temporary: true} }),
		},
	}, refs)
}

// baseURL is $CRTN.base. The setting is a folder's path until the program sets a URL.
func baseURL(co *coroutine) value.Value {
	base := co.settings.base
	if filepath.IsAbs(base) {
		folder := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(base), "/")}
		return value.String(folder.String())
	}
	return value.String(base)
}

func setBase(c *lib.Call) (value.Value, error) {
	u, err := url.Parse(markup.URL(c.Args[0])) // a folder's name may have a "#" in it
	if err != nil || !canBeBase(u) {
		return nil, exc.InvalidValue.New("%.80q is not a file:, http: or https: URL", c.String(0))
	}
	// A final slash stays, because programs put the result into <base>, where a browser needs it.
	keepsSlash := strings.HasSuffix(u.Path, "/")
	u.Path = strings.TrimSuffix(path.Clean("/"+u.Path), "/")
	if keepsSlash || u.Path == "" && u.Host == "" {
		u.Path += "/"
	}
	u.RawPath = ""
	u.RawQuery = ""
	u.Fragment = ""
	co := callerOf(c)
	co.settings.base = u.String()
	return baseURL(co), nil
}

func canBeBase(u *url.URL) bool {
	if u.Scheme == "http" || u.Scheme == "https" {
		return u.Host != ""
	}
	return u.Scheme == "file"
}

func setTimeout(c *lib.Call) (value.Value, error) {
	timeout := seconds(c.Float(0))
	if timeout <= 0 {
		return nil, exc.InvalidValue.New("a timeout must be more than 0")
	}
	callerOf(c).settings.timeout = timeout
	return value.Number(timeout.Seconds()), nil
}

func setToken(c *lib.Call) (value.Value, error) {
	co := callerOf(c)
	token := c.String(0)
	// A leading underscore is reserved for "_main" and the like. A leading digit is fine, unlike in a name.
	if token == "" || token[0] == '_' || !syntax.IsName("_"+token) {
		return nil, exc.InvalidValue.New(
			"a token has letters, digits and underscores, and does not start with an underscore")
	}
	if other := co.runner.coroutineNamed(token); other != nil && other != co {
		return nil, exc.DuplicateName.New("another coroutine has the token %q", token)
	}
	co.token = token
	return value.True, nil
}

func coroutineNumbered(c *lib.Call) (value.Value, error) {
	if co := callerOf(c).runner.coroutineNamed(c.String(0)); co != nil {
		return co.launch.ref, nil
	}
	return nil, exc.InvalidValue.New("this runner has no coroutine %s", c.String(0))
}
