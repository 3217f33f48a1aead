package form

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func fileTable() *lib.Table {
	field := func(name, returns, doc string, get func(*File) value.Value) lib.Method {
		return lib.Method{Name: name, Returns: returns, Doc: doc, Func: func(c *lib.Call) (value.Value, error) { return get(c.Self.(*File)), nil }}
	}
	return lib.NewTable("upload", "A file from a form.", []lib.Method{
		field("name", "string", "The name that the visitor's browser gave, without folders.", func(f *File) value.Value { return value.String(f.name) }),
		field("type", "string", "The media type that the browser gave.", func(f *File) value.Value { return value.String(f.mediaType) }),
		field("size", "longint", "Its bytes.", func(f *File) value.Value { return value.LongInt(f.size) }),
		{Name: "bytes", Returns: "bsequence", Doc: "Its content.", Func: readFile},
		{Name: "keep", Params: "folder string", Returns: "string", Doc: "Saves it in a folder under a new, random name, and gives that name.", Func: keepFile},
	})
}

func (f *File) open() (*os.File, error) {
	in, err := os.Open(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, exc.EntityGone.New("the upload has been removed; keep it before its handler ends")
	}
	return in, err
}

func readFile(c *lib.Call) (value.Value, error) {
	f := c.Self.(*File)
	if err := meter.ChargeEach(c, f.size, 1); err != nil {
		return nil, err
	}
	return lib.Await(c, func(context.Context) (value.Value, error) {
		in, err := f.open()
		if err != nil {
			return nil, err
		}
		defer in.Close()
		data, err := io.ReadAll(in)
		return value.Bytes(data), err
	})
}

func keepFile(c *lib.Call) (value.Value, error) {
	f, view, folder := c.Self.(*File), c.Host(), c.String(0)
	name := strings.ToLower(rand.Text())
	if extension := strings.ToLower(path.Ext(f.name)); len(extension) <= 8 && strings.Trim(extension, "abcdefghijklmnopqrstuvwxyz0123456789") == "." && extension != "." {
		name += extension
	}
	return lib.Await(c, func(context.Context) (value.Value, error) {
		in, err := f.open()
		if err != nil {
			return nil, err
		}
		defer in.Close()
		if err := view.MkdirAll(folder, 0o750); err != nil {
			return nil, err
		}
		target := filepath.Join(folder, name)
		out, err := view.OpenFile(target, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640)
		if err != nil {
			return nil, err
		}
		// A row that names the file may be committed next.
		_, err = io.Copy(out, in)
		if err == nil {
			if disk, ok := out.(interface{ Sync() error }); ok {
				err = disk.Sync()
			}
		}
		if err = errors.Join(err, out.Close()); err != nil {
			_ = view.Remove(target)
		}
		return value.String(name), err
	})
}
