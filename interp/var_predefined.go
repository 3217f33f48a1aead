package interp

import (
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/data"
	"github.com/hvml-live/hvml/internal/lib/datetime"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/internal/lib/file"
	"github.com/hvml-live/hvml/internal/lib/fs"
	"github.com/hvml-live/hvml/internal/lib/logic"
	"github.com/hvml-live/hvml/internal/lib/math"
	"github.com/hvml-live/hvml/internal/lib/socket"
	"github.com/hvml-live/hvml/internal/lib/str"
	"github.com/hvml-live/hvml/internal/lib/stream"
	"github.com/hvml-live/hvml/internal/lib/sys"
	"github.com/hvml-live/hvml/internal/lib/url"
	"github.com/hvml-live/hvml/interp/value"
)

// ownTables are the variables and entities that reach into the interpreter.
type ownTables struct {
	crtn, runner, rdr, t, channel, coroutine *lib.Table
}

func newOwnTables() ownTables {
	own := ownTables{rdr: rdrTable(), t: translationTable(), channel: channelTable(), coroutine: coroutineTable()}
	own.crtn, own.runner = crtnTable(own.coroutine), runnerTable(own.channel)
	return own
}

func predefinedVariables(own ownTables) map[string]value.Value {
	variables := map[string]value.Value{
		"PY": &foreignRuntime{"$PY needs Python; register a Go function with interp.Options, or run a script through a pipe: stream"},
		"JS": &foreignRuntime{`$JS needs a JavaScript engine; run code in the browser with <request to="call:…">`},
	}
	for _, table := range []*lib.Table{
		own.crtn, own.runner, own.rdr, own.t, doc.Table(), data.Table(), str.Table(), logic.Table(), url.Table(),
		datetime.Table(), math.Table(), sys.Table(), fs.Table(), file.Table(), stream.Table(), socket.Table(),
	} {
		variables[table.Name] = table
	}
	variables["SOCK"], variables["EJSON"] = variables["SOCKET"], variables["DATA"]
	return variables
}

// foreignRuntime is a variable of another runtime, which raises Unsupported.
type foreignRuntime struct{ advice string }

func (*foreignRuntime) Kind() value.Kind { return value.KindNative }

func (r *foreignRuntime) Property(string) (value.Value, bool) {
	refuse := func(value.Caller, []value.Value) (value.Value, error) {
		return nil, exc.Unsupported.New("%s", r.advice)
	}
	return &value.Dynamic{Get: refuse, Set: refuse}, true
}

// module finds what a DOCTYPE or via="LOAD" names. Other interpreters know the
// library's objects by the names of their shared libraries.
func (e *Engine) module(name string) (value.Value, error) {
	if v, ok := e.options.Modules[name]; ok {
		return v, nil
	}
	bare := strings.ToUpper(name[strings.LastIndexAny(name, "_-")+1:])
	for _, spelling := range [...]string{name, bare} {
		if v, ok := e.predefined[spelling]; ok {
			return v, nil
		}
	}
	known := append(keysOf(e.options.Modules), keysOf(e.predefined)...)
	return nil, exc.EntityNotFound.New("there is no module %q%s", name, suggest.Hint(name, known))
}

func keysOf[V any](m map[string]V) []string {
	keys := make([]string, 0, len(m))
	for key := range m {
		keys = append(keys, key)
	}
	return keys
}
