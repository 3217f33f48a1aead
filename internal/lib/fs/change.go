package fs

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"math"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/filemode"
	"github.com/hvml-live/hvml/interp/value"
)

func withTwoPaths(work func(view *host.View, from, to string) error) method {
	return func(c *lib.Call) (value.Value, error) {
		to := c.String(1)
		return change(c, func(view *host.View, from string) error { return work(view, from, to) })
	}
}

// remover makes rmdir if folder is set, and otherwise unlink.
func remover(folder bool) method {
	remove := func(view *host.View, path string) error {
		info, err := view.Lstat(path) // if this fails, Remove says why
		switch {
		case err != nil || info.IsDir() == folder:
			return view.Remove(path)
		case folder:
			return exc.NotDesiredEntity.New("%.200q is not a folder", path)
		}
		return exc.NotDesiredEntity.New("%.200q is a folder; use $FS.rmdir", path)
	}
	return func(c *lib.Call) (value.Value, error) { return change(c, remove) }
}

func removeAll(c *lib.Call) (value.Value, error) {
	path := c.String(0)
	name := path[strings.LastIndexFunc(path, isSeparator)+1:]
	if name == "" || name == "." || name == ".." {
		return nil, exc.InvalidValue.New("%.200q does not end in a name", path)
	}
	view := c.Host()
	return value.True, c.Block(func(ctx context.Context) error { return removeTree(ctx, view, path) })
}

// removeTree removes each entry through the view, so that each is checked as for unlink and rmdir.
func removeTree(ctx context.Context, view *host.View, path string) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	// Trying first means that a folder is emptied only if its entries are all that keeps it from going.
	err := view.Remove(path)
	isFullFolder := errors.Is(err, fs.ErrExist)
	if !isFullFolder {
		return err
	}
	inside, err := view.ReadDir(path)
	if err != nil {
		return err
	}
	for _, entry := range inside {
		// filepath.Join would resolve ".." by the text alone, which after a link names another folder.
		if err := removeTree(ctx, view, path+"/"+entry.Name()); err != nil {
			return err
		}
	}
	return view.Remove(path)
}

func mkdir(c *lib.Call) (value.Value, error) {
	perm, err := filemode.Parse(c.StringOr(1, "0777"), 0)
	if err != nil {
		return nil, err
	}
	recursive := c.Bool(2)
	return change(c, func(view *host.View, path string) error {
		if recursive {
			return view.MkdirAll(path, perm)
		}
		return view.Mkdir(path, perm)
	})
}

func create(view *host.View, path string, flag int, perm fs.FileMode) error {
	f, err := view.OpenFile(path, os.O_WRONLY|os.O_CREATE|flag, perm)
	if err != nil {
		return err
	}
	return f.Close()
}

func tempname(c *lib.Call) (value.Value, error) {
	prefix := c.StringOr(1, "")
	if strings.ContainsFunc(prefix, isSeparator) {
		return nil, exc.InvalidValue.New("the prefix %.60q is more than a name", prefix)
	}
	path, err := onPath(c, func(view *host.View, folder string) (string, error) {
		path := view.Abs(filepath.Join(folder, prefix+rand.Text()))
		return path, create(view, path, os.O_EXCL, 0o600)
	})
	return value.String(path), err
}

func touch(c *lib.Call) (value.Value, error) {
	modified, err := fileTime(c.Float(1), c.Host().Now())
	if err != nil {
		return nil, err
	}
	accessed, err := fileTime(c.Float(2), modified)
	if err != nil {
		return nil, err
	}
	return change(c, func(view *host.View, path string) error {
		if _, err := view.Stat(path); errors.Is(err, fs.ErrNotExist) {
			if err := create(view, path, 0, 0o666); err != nil {
				return err
			}
		}
		return view.Chtimes(path, accessed, modified)
	})
}

// fileTime converts seconds since 1970, or returns fallback unless they are positive.
func fileTime(seconds float64, fallback time.Time) (time.Time, error) {
	if seconds <= 0 {
		return fallback, nil
	}
	if math.IsNaN(seconds) || seconds >= math.MaxInt64/1e9 {
		return fallback, exc.InvalidValue.New("%v is not a time that a file can have", seconds)
	}
	return time.UnixMicro(int64(math.Round(seconds * 1e6))), nil
}

func chmod(c *lib.Call) (value.Value, error) {
	permissions := c.String(1)
	return change(c, func(view *host.View, path string) error {
		info, err := view.Stat(path)
		if err != nil {
			return err
		}
		mode, err := filemode.Parse(permissions, info.Mode())
		if err != nil {
			return err
		}
		return view.Chmod(path, mode)
	})
}

func umask(c *lib.Call) (value.Value, error) {
	old := c.Host().Umask()
	if text := c.StringOr(0, ""); text != "" {
		mask, err := strconv.ParseUint(text, 8, 9)
		if err != nil {
			return nil, exc.InvalidValue.New("%.40q is not a mask such as 0027", text)
		}
		c.Host().SetUmask(fs.FileMode(mask))
	}
	return value.String(filemode.Digits(old)), nil
}

// changeOwner is chown and its three variants.
type changeOwner struct {
	group  bool // it sets the group rather than the user
	follow bool // it changes a link's target rather than the link
}

func (o changeOwner) call(c *lib.Call) (value.Value, error) {
	// Refusing first keeps a served program from learning which names exist.
	if err := c.Host().Privileged("changing a file's owner"); err != nil {
		return nil, err
	}
	owner := c.String(1)
	return change(c, func(view *host.View, path string) error {
		id, err := o.lookUp(owner)
		if err != nil {
			return err
		}
		if o.group {
			return view.Chown(path, -1, id, o.follow)
		}
		return view.Chown(path, id, -1, o.follow)
	})
}

func (o changeOwner) lookUp(owner string) (int, error) {
	if id, err := strconv.ParseUint(owner, 10, 31); err == nil {
		return int(id), nil
	}
	if o.group {
		if found, err := user.LookupGroup(owner); err == nil {
			return strconv.Atoi(found.Gid)
		}
		return 0, exc.InvalidValue.New("there is no group %.60q", owner)
	}
	if found, err := user.Lookup(owner); err == nil {
		return strconv.Atoi(found.Uid)
	}
	return 0, exc.InvalidValue.New("there is no user %.60q", owner)
}
