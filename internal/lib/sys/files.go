package sys

import (
	"context"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func remove(c *lib.Call) (value.Value, error) {
	view := c.Host()
	path := c.String(0)
	return value.True, c.Block(func(context.Context) error { return view.Remove(path) })
}

func access(c *lib.Call) (value.Value, error) {
	modes, err := c.Keywords(1, "existence", "read", "write", "execute")
	if err != nil {
		return nil, err
	}
	var want host.Ability
	for _, mode := range modes {
		want |= map[string]host.Ability{"read": host.Read, "write": host.Write, "execute": host.Execute}[mode]
	}
	view := c.Host()
	path := c.String(0)
	can, err := lib.Await(c, func(context.Context) (bool, error) { return view.Can(path, want) })
	return value.Bool(can), err
}
