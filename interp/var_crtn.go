package interp

import (
	"math"
	"net/url"
	"path"
	"path/filepath"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// getter adapts a function of the calling coroutine.
func getter(get func(co *coroutine) value.Value) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) { return get(callerOf(c)), nil }
}

// countSetter adapts a setter of a positive count, which gives what it was set to.
func countSetter(most float64, set func(co *coroutine, n int64) int64) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) {
		if n := c.Float(0); !(n >= 1) || n > most {
			return nil, exc.InvalidValue.New("%s is not between 1 and %.0f", c.String(0), most)
		}
		return value.ULongInt(set(callerOf(c), c.Int(0))), nil
	}
}

func crtnTable(handles *lib.Table) *lib.Table {
	iterations, recursion, levels := []string{"max_iteration_count"}, []string{"max_recursion_depth"}, []string{"max_embedded_levels"}
	return lib.NewTable("CRTN", "The running coroutine. Its events are `idle`, `request:OPERATION` and `rdrState:*`.", []lib.Method{
		{Name: "target", Returns: "string", Doc: "The `target` of `hvml`.", Example: "$CRTN.target => 'html'", Func: getter(func(co *coroutine) value.Value {
			if co.page == nil {
				return value.String("")
			}
			return value.String(co.page.target)
		})},
		{Name: "base", Returns: "string", Func: getter(baseURL), Doc: "What relative URLs start from: at first, the program's folder."},
		{Name: "base!", Params: "url string", Returns: "string", Func: setBase, Doc: "Sets it.", Example: "$CRTN.base!('https://example.org//a/b/') => 'https://example.org/a/b'"},
		{Name: "maxIterationCount", Aliases: iterations, Returns: "ulongint", Doc: "The most turns of one `iterate`; at first unlimited.", Func: getter(func(co *coroutine) value.Value {
			if co.settings.maxIterations == 0 {
				return value.ULongInt(math.MaxUint64)
			}
			return value.ULongInt(co.settings.maxIterations)
		})},
		{
			Name: "maxIterationCount!", Aliases: iterations, Params: "count real", Returns: "ulongint", Doc: "Sets it.", Example: "$CRTN.maxIterationCount!(500) => 500UL",
			Func: countSetter(math.MaxUint64, func(co *coroutine, n int64) int64 { co.settings.maxIterations = uint64(n); return n }),
		},
		{
			Name: "maxRecursionDepth", Aliases: recursion, Returns: "ulongint", Doc: "How deeply `call` and `execute` may nest.", Example: "$CRTN.maxRecursionDepth => 10000UL",
			Func: getter(func(co *coroutine) value.Value { return value.ULongInt(co.maxCalls()) }),
		},
		{
			Name: "maxRecursionDepth!", Aliases: recursion, Params: "depth real", Returns: "ulongint", Doc: "Sets it, to no more than `--max-call-depth`.",
			Func: countSetter(math.MaxUint16, func(co *coroutine, n int64) int64 { co.settings.maxCalls = int(n); return int64(co.maxCalls()) }),
		},
		{Name: "maxEmbeddedLevels", Aliases: levels, Returns: "ulongint", Doc: "How deeply loaded data may nest.", Func: getter(func(co *coroutine) value.Value {
			if co.settings.maxNesting == 0 {
				return value.ULongInt(value.MaxDepth)
			}
			return value.ULongInt(co.settings.maxNesting)
		})},
		{
			Name: "maxEmbeddedLevels!", Aliases: levels, Params: "levels real", Returns: "ulongint", Doc: "Sets it, to no more than 256.", Example: "$CRTN.maxEmbeddedLevels!(8) => 8UL",
			Func: countSetter(math.MaxUint16, func(co *coroutine, n int64) int64 {
				co.settings.maxNesting = int(min(n, value.MaxDepth))
				return int64(co.settings.maxNesting)
			}),
		},
		{
			Name: "timeout", Returns: "number", Doc: "Seconds that a fetch, a request or a channel may wait.", Example: "$CRTN.timeout => 10",
			Func: getter(func(co *coroutine) value.Value { return value.Number(co.timeout().Seconds()) }),
		},
		{Name: "timeout!", Params: "seconds real", Returns: "number", Func: setTimeout, Doc: "Sets it.", Example: "$CRTN.timeout!(2.5) => 2.5"},
		{Name: "cid", Returns: "ulongint", Doc: "Its number in the session.", Func: getter(func(co *coroutine) value.Value { return value.ULongInt(co.launch.ref.id) })},
		{Name: "token", Returns: "string", Doc: "Its name in addresses; at first its number.", Func: getter(func(co *coroutine) value.Value { return value.String(co.token) })},
		{Name: "token!", Params: "token string", Returns: "boolean", Func: setToken, Doc: "Sets it.", Example: "$CRTN.token!('clerk') => true"},
		{Name: "uri", Returns: "string", Doc: "Its address, for `request`.", Func: getter(func(co *coroutine) value.Value {
			uri := co.launch.ref.uri()
			return value.String(uri[:strings.LastIndexByte(uri, '/')+1] + co.token)
		})},
		{Name: "curator", Returns: "ulongint", Doc: "The number of the coroutine that started it, or 0.", Example: "$CRTN.curator => 0UL", Func: getter(func(co *coroutine) value.Value {
			if parent := co.launch.parent; parent != nil {
				return value.ULongInt(parent.launch.ref.id)
			}
			return value.ULongInt(0)
		})},
		{Name: "native_crtn", Params: "cid real", Returns: "coroutine", Silent: value.Undefined, Func: childNumbered, Doc: "The coroutine of this runner with that number."},
		{
			Name: "static", Returns: "entity", Func: getter(func(*coroutine) value.Value { return &variableAccess{} }),
			Doc: "Static variables by name: `$CRTN.static.x(at)` and `$CRTN.static.x!(value, at)`, where `at` is optional and as for `init`.", Example: "{{ $CRTN.static.n!(3, '_root'); $n }} => 3",
		},
		{Name: "temp", Returns: "entity", Doc: "The same for temporary variables.", Func: getter(func(*coroutine) value.Value { return &variableAccess{temporary: true} })},
	}, handles)
}

func baseURL(co *coroutine) value.Value {
	if base := co.settings.base; filepath.IsAbs(base) {
		return value.String((&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(base), "/")}).String())
	}
	if base := strings.TrimSuffix(co.settings.base, "/"); !strings.HasSuffix(base, "/") {
		return value.String(base)
	}
	return value.String(co.settings.base)
}

func setBase(c *lib.Call) (value.Value, error) {
	u, err := url.Parse(c.String(0))
	if err != nil || u.Scheme != "file" && (u.Host == "" || u.Scheme != "http" && u.Scheme != "https") {
		return nil, exc.InvalidValue.New("%.80q is not a file:, http: or https: URL", c.String(0))
	}
	u.Path, u.RawPath, u.RawQuery, u.Fragment = strings.TrimSuffix(path.Clean("/"+u.Path), "/")+"/", "", "", ""
	callerOf(c).settings.base = u.String()
	return baseURL(callerOf(c)), nil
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
	co, token := callerOf(c), c.String(0)
	if token == "" || token[0] == '_' || !syntax.IsName("_"+token) {
		return nil, exc.InvalidValue.New("a token has letters, digits and underscores, and does not start with an underscore")
	}
	if other := co.runner.coroutineNamed(token); other != nil && other != co {
		return nil, exc.DuplicateName.New("another coroutine has the token %q", token)
	}
	co.token = token
	return value.True, nil
}

func childNumbered(c *lib.Call) (value.Value, error) {
	if child := callerOf(c).runner.coroutineNamed(c.String(0)); child != nil {
		return child.launch.ref, nil
	}
	return nil, exc.InvalidValue.New("this runner has no coroutine %s", c.String(0))
}
