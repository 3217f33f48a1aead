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

// fileTable returns the methods that a program can call on a [File].
func fileTable() *lib.Table {
	return lib.NewTable("upload", "A file from a form.", []lib.Method{
		{
			Name: "name", Returns: "string", Func: fileName,
			Doc: "The name that the visitor's browser gave, without folders.",
		},
		{Name: "type", Returns: "string", Func: fileType, Doc: "The media type that the browser gave."},
		{Name: "size", Returns: "longint", Func: fileSize, Doc: "Its bytes."},
		{Name: "bytes", Returns: "bsequence", Func: readFile, Doc: "Its content."},
		{
			Name: "keep", Params: "folder string", Returns: "string", Func: keepFile,
			Doc: "Saves it in a folder under a new, random name, and gives that name.",
		},
	})
}

func fileName(c *lib.Call) (value.Value, error) { return value.String(c.Self.(*File).name), nil }
func fileType(c *lib.Call) (value.Value, error) { return value.String(c.Self.(*File).mediaType), nil }
func fileSize(c *lib.Call) (value.Value, error) { return value.LongInt(c.Self.(*File).size), nil }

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
	f := c.Self.(*File)
	view := c.Host()
	folder := c.String(0)
	name := strings.ToLower(rand.Text()) + plainExtension(f.name)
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
		if err := errors.Join(copyAndSync(out, in), out.Close()); err != nil {
			_ = view.Remove(target)
			return nil, err
		}
		return value.String(name), nil
	})
}

// plainExtension returns a name's extension in lower case, or "" unless it is a few letters and digits.
func plainExtension(name string) string {
	extension := strings.ToLower(path.Ext(name))
	isAlphanumeric := strings.TrimRight(extension, "abcdefghijklmnopqrstuvwxyz0123456789") == "."
	if len(extension) < 2 || len(extension) > 8 || !isAlphanumeric {
		return ""
	}
	return extension
}

// copyAndSync waits for the disk, because the program may next commit a row that names the file.
func copyAndSync(out io.Writer, in io.Reader) error {
	if _, err := io.Copy(out, in); err != nil {
		return err
	}
	if disk, ok := out.(interface{ Sync() error }); ok {
		return disk.Sync()
	}
	return nil
}
