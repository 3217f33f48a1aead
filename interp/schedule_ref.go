package interp

import (
	"fmt"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// appName is the app in the addresses of runners and coroutines. All programs are of this one app.
const appName = "hvml"

// A coroutineRef is the value that stands for a coroutine in a program. Any runner may hold one, and
// read its runner and id in order to send it a request.
type coroutineRef struct {
	lib.Entity
	runner *runner
	id     uint64
	// co is nil before the coroutine starts and after it ends. Only its own runner may read it.
	co *coroutine
	// promise is its result, if it was started with `async`. That belongs to the parent's runner.
	promise *promise
}

func (s *session) newRef(r *runner) *coroutineRef {
	return &coroutineRef{Entity: lib.Entity{Table: s.engine.tables.coroutine}, runner: r, id: s.lastID.Add(1)}
}

func (ref *coroutineRef) uri() string {
	return fmt.Sprintf("//localhost/%s/%s/CRTN/%d", appName, ref.runner.name, ref.id)
}

// coroutineTable has the methods of a coroutineRef.
func coroutineTable() *lib.Table {
	const about = "A coroutine that `load` or `call` started. Its events are `corState:observing`, " +
		"`corState:exited`, `corState:terminated`, `corState:except/NAME`, `callState:success`, " +
		"`callState:except/NAME`, `callState:error/NAME` and `response:OPERATION`."
	return lib.NewTable("coroutine", about, []lib.Method{
		{
			Name:    "id",
			Aliases: []string{"uri"},
			Returns: "string",
			Doc:     "Its address, for `request`.",
			Func: func(c *lib.Call) (value.Value, error) {
				return value.String(c.Self.(*coroutineRef).uri()), nil
			},
		},
		{
			Name:    "cid",
			Returns: "ulongint",
			Doc:     "Its number.",
			Func: func(c *lib.Call) (value.Value, error) {
				return value.ULongInt(c.Self.(*coroutineRef).id), nil
			},
		},
	})
}
