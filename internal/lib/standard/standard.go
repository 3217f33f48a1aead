// Package standard lists the library's predefined variables, which every program has. A new variable
// that needs nothing of the interpreter's own is added here.
package standard

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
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

func tables() []*lib.Table {
	return []*lib.Table{
		data.Table(), datetime.Table(), doc.Table(), file.Table(), fs.Table(), logic.Table(),
		math.Table(), socket.Table(), str.Table(), stream.Table(), sys.Table(), url.Table(),
	}
}

// Variables returns the variables by name, in a new map.
func Variables() map[string]value.Value {
	variables := map[string]value.Value{
		"PY": &unsupported{
			"$PY needs Python; register a Go function with interp.Options, or run a script through a pipe: stream",
		},
		"JS": &unsupported{`$JS needs a JavaScript engine; run code in the browser with <request to="call:…">`},
	}
	for _, table := range tables() {
		variables[table.Name] = table
	}
	// Other revisions of the specification use these names.
	variables["SOCK"] = variables["SOCKET"]
	variables["EJSON"] = variables["DATA"]
	return variables
}

// unsupported is a variable that stands for another language's runtime. Each of its properties raises
// an exception that says what to do instead.
type unsupported struct{ advice string }

func (*unsupported) Kind() value.Kind { return value.KindNative }

func (u *unsupported) Property(string) (value.Value, bool) {
	refuse := func(value.Caller, []value.Value) (value.Value, error) {
		return nil, exc.Unsupported.New("%s", u.advice)
	}
	return &value.Dynamic{Get: refuse, Set: refuse}, true
}
