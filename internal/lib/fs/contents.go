package fs

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func readContents(c *lib.Call) (value.Value, error) {
	flags, err := c.Keywords(1, "string", "binary", "strict", "silent")
	if err != nil {
		return nil, err
	}
	offset, length := c.Int(2), c.Int(3)
	data, err := Read(c, c.String(0), func(f host.File, size int64) (io.Reader, error) {
		if offset < 0 {
			offset = max(0, size+offset)
		}
		if offset != 0 {
			if _, err := f.Seek(offset, io.SeekStart); err != nil {
				return nil, err
			}
		}
		if length <= 0 {
			return f, nil
		}
		return io.LimitReader(f, length), nil
	})
	switch {
	case err != nil:
		return nil, err
	case slices.Contains(flags, "binary"):
		return value.Bytes(data), nil
	case slices.Contains(flags, "silent"):
		return value.String(validPrefix(data)), nil
	}
	return value.String(data), checkText(c.String(0), data)
}

// Read returns the part of a file that choose picks, and charges for it. choose
// runs on another goroutine, so it must not use c.
func Read(c *lib.Call, path string, choose func(f host.File, size int64) (io.Reader, error)) (string, error) {
	view := c.Host()
	room := int64(c.Room())
	data, err := lib.Await(c, func(ctx context.Context) (string, error) {
		f, err := view.Open(path)
		if err != nil {
			return "", err
		}
		defer f.Close()
		// Closing the file is the only way to interrupt a read, as of a named pipe.
		stop := context.AfterFunc(ctx, func() { _ = f.Close() })
		defer stop()
		info, err := f.Stat()
		if err != nil {
			return "", err
		}
		if info.IsDir() {
			return "", exc.NotDesiredEntity.New("%.200q is a folder", path)
		}
		part, err := choose(f, info.Size())
		if err != nil {
			return "", err
		}
		// One byte past the room tells a part that fits from one that was cut.
		// Without a memory limit, room+1 overflows.
		var data strings.Builder
		_, err = io.Copy(&data, io.LimitReader(part, max(room, room+1)))
		return data.String(), err
	})
	if err != nil {
		return "", err
	}
	if int64(len(data)) > room {
		return "", errors.Join(c.Charge(len(data)), exc.TooLarge.New("%.200q does not fit in the session's memory",
			path))
	}
	return data, c.Charge(len(data))
}

// checkText raises BadEncoding unless what was read from a file is UTF-8.
func checkText(path, data string) error {
	if valid := validPrefix(data); len(valid) < len(data) {
		return exc.BadEncoding.New("line %d of what was read from %.200q is not valid UTF-8",
			1+strings.Count(valid, "\n"), path)
	}
	return nil
}

// validPrefix returns data up to its first byte that is not UTF-8.
func validPrefix(data string) string {
	for i, r := range data {
		if r == utf8.RuneError && !strings.HasPrefix(data[i:], "\uFFFD") {
			return data[:i]
		}
	}
	return data
}

func writeContents(c *lib.Call) (value.Value, error) {
	flags, err := c.Keywords(2, "append", "lock")
	if err != nil {
		return nil, err
	}
	data, isText := value.AsString(c.Arg(1))
	if !isText {
		data = string(c.Arg(1).(value.Bytes))
	}
	flag := os.O_WRONLY | os.O_CREATE
	lock := slices.Contains(flags, "lock")
	if slices.Contains(flags, "append") {
		flag |= os.O_APPEND
	} else if !lock {
		flag |= os.O_TRUNC
	}
	view := c.Host()
	path := c.String(0)
	return value.ULongInt(len(data)), c.Block(func(ctx context.Context) error {
		f, err := view.OpenFile(path, flag, 0o666)
		if err != nil {
			return err
		}
		if lock {
			err = writeLocked(ctx, f, data, flag&os.O_APPEND != 0)
		} else {
			_, err = io.WriteString(f, data)
		}
		return errors.Join(err, f.Close())
	})
}

// writeLocked writes data while it holds the file's lock. It empties the file
// only then, because until then the content may be another writer's.
func writeLocked(ctx context.Context, f host.File, data string, appending bool) error {
	unlock, err := host.Lock(ctx, f)
	if err != nil {
		return err
	}
	defer unlock()
	if !appending {
		if err := f.Truncate(0); err != nil {
			return err
		}
	}
	_, err = io.WriteString(f, data)
	return err
}

func copyFile(c *lib.Call) (value.Value, error) {
	to := c.String(1)
	return change(c, func(view *host.View, from string) error {
		info, err := view.Stat(from)
		if err != nil {
			return err
		}
		if !info.Mode().IsRegular() {
			return exc.NotDesiredEntity.New("%.200q is not a regular file", from)
		}
		if old, err := view.Stat(to); err == nil && os.SameFile(info, old) {
			return exc.InvalidValue.New("%.200q and %.200q are the same file", from, to)
		}
		in, err := view.Open(from)
		if err != nil {
			return err
		}
		defer in.Close()
		out, err := view.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, info.Mode().Perm()|0o200)
		if err != nil {
			return err
		}
		_, err = io.Copy(out, in)
		return errors.Join(err, out.Close())
	})
}
