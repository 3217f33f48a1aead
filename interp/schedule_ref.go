package interp

import (
	"fmt"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

const appName = "hvml"

// A handle stands for a coroutine. Any runner may hold one; only the
// coroutine's own may follow it.
type coroutineRef struct {
	lib.Entity
	runner  *runner
	id      uint64
	co      *coroutine // nil before it starts and after it ends
	promise *promise   // if it was started with `async`
}

func (s *session) newRef(r *runner) *coroutineRef {
	return &coroutineRef{Entity: lib.Entity{Table: s.engine.tables.coroutine}, runner: r, id: s.serial.Add(1)}
}

func (h *coroutineRef) uri() string {
	return fmt.Sprintf("//localhost/%s/%s/CRTN/%d", appName, h.runner.name, h.id)
}

func coroutineTable() *lib.Table {
	return lib.NewTable("coroutine", "A coroutine that `load` or `call` started. Its events are `corState:observing`, `corState:exited`, `corState:terminated`, "+
		"`corState:except/NAME`, `callState:success`, `callState:except/NAME`, `callState:error/NAME` and `response:OPERATION`.", []lib.Method{
		{Name: "id", Aliases: []string{"uri"}, Returns: "string", Doc: "Its address, for `request`.", Func: func(c *lib.Call) (value.Value, error) {
			return value.String(c.Self.(*coroutineRef).uri()), nil
		}},
		{Name: "cid", Returns: "ulongint", Doc: "Its number.", Func: func(c *lib.Call) (value.Value, error) {
			return value.ULongInt(c.Self.(*coroutineRef).id), nil
		}},
	})
}
