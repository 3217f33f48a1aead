package interp

import (
	"maps"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/standard"
	"github.com/hvml-live/hvml/interp/value"
)

// ownTables are the variables and entities whose methods reach into the interpreter. The library's
// variables are listed in package standard.
type ownTables struct {
	crtn, runner, rdr, t *lib.Table // $CRTN, $RUNNER, $RDR and $T
	channel, coroutine   *lib.Table // entities
}

func newOwnTables() ownTables {
	own := ownTables{rdr: rdrTable(), t: translationTable(), channel: channelTable(), coroutine: coroutineTable()}
	own.crtn = crtnTable(own.coroutine)
	own.runner = runnerTable(own.channel)
	return own
}

func predefinedVariables(own ownTables) map[string]value.Value {
	variables := standard.Variables()
	for _, table := range []*lib.Table{own.crtn, own.runner, own.rdr, own.t} {
		variables[table.Name] = table
	}
	return variables
}

// module finds what a DOCTYPE or via="LOAD" names. Programs for other interpreters name a variable by
// its shared library, so only the last word of a name such as "purc-dvobj-MATH" need match.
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

func keysOf[V any](m map[string]V) []string { return slices.Collect(maps.Keys(m)) }
