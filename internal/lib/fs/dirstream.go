package fs

import (
	"context"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// dirStream holds names rather than an open folder, so forgetting to close one costs nothing.
type dirStream struct {
	lib.Entity
	path   string // absolute; empty once closed
	unread []string
}

// nameCost is about what a name in a folder takes.
const nameCost = 64

// HeldBytes counts the names against the session's limit.
func (d *dirStream) HeldBytes() int { return nameCost * len(d.unread) }

func (d *dirStream) load(c *lib.Call, path string) error {
	view := c.Host()
	all, err := lib.Await(c, func(context.Context) ([]fs.DirEntry, error) { return view.ReadDir(path) })
	if err != nil {
		return err
	}
	if err := meter.ChargeEach(c, int64(len(all)), nameCost); err != nil {
		return err
	}
	d.unread = slices.Grow(dotEntries(c, d.path), len(all))
	for _, entry := range all {
		d.unread = append(d.unread, entry.Name())
	}
	return nil
}

// A dotAdvisor is a [lib.Env] that knows whether the program was written for listings with "." and "..".
type dotAdvisor interface {
	ExpectsDotEntries() bool
}

// dotEntries returns the names that come before a folder's own. It leaves out a parent that the program may
// not read, since programs look at each name that they are given, and would fail at that one.
func dotEntries(c *lib.Call, folder string) []string {
	advisor, ok := c.Env.(dotAdvisor)
	if !ok || !advisor.ExpectsDotEntries() {
		return nil
	}
	if !c.Host().MayRead(filepath.Dir(folder)) {
		return []string{"."}
	}
	return []string{".", ".."}
}

func openDir(methods *lib.Table) method {
	return func(c *lib.Call) (value.Value, error) {
		d := &dirStream{Entity: lib.Entity{Table: methods}, path: c.Host().Abs(c.String(0))}
		return d, d.load(c, c.String(0))
	}
}

// asOpenDir returns v if it is a dirStream that has not been closed.
func asOpenDir(v value.Value) (*dirStream, error) {
	d, ok := v.(*dirStream)
	if !ok {
		return nil, exc.WrongDataType.New("want what $FS.opendir returns")
	}
	if d.path == "" {
		return nil, exc.EntityGone.New("the folder has been closed")
	}
	return d, nil
}

func readDir(c *lib.Call) (value.Value, error) {
	d, err := asOpenDir(c.Self)
	if err != nil || len(d.unread) == 0 {
		return value.False, err
	}
	name := d.unread[0]
	d.unread = d.unread[1:]
	return nameValue(name), nil
}

func rewindDir(c *lib.Call) (value.Value, error) {
	d, err := asOpenDir(c.Self)
	if err != nil {
		return nil, err
	}
	return value.True, d.load(c, d.path)
}

func statDir(c *lib.Call) (value.Value, error) {
	d, err := asOpenDir(c.Self)
	if err != nil {
		return nil, err
	}
	onFolder := *c
	onFolder.Args = append([]value.Value{value.String(d.path)}, c.Args...)
	return statWith((*host.View).Stat)(&onFolder)
}

func closeDir(c *lib.Call) (value.Value, error) {
	d, err := asOpenDir(c.Arg(0))
	if err != nil {
		return nil, err
	}
	d.path = ""
	d.unread = nil
	return value.True, nil
}
