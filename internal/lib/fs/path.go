package fs

import (
	"cmp"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func isSeparator(r rune) bool { return r < utf8.RuneSelf && os.IsPathSeparator(byte(r)) }

// split returns a path's folder and last name, as dirname(1) and basename(1) do.
// Unlike filepath's functions, it leaves "." and ".." as written.
func split(path string) (dir, base string) {
	trimmed := strings.TrimRightFunc(path, isSeparator)
	cut := strings.LastIndexFunc(trimmed, isSeparator)
	if cut < 0 && trimmed != "" {
		return ".", trimmed
	}
	root := path[:min(1, len(path))]
	return cmp.Or(strings.TrimRightFunc(trimmed[:cut+1], isSeparator), root), trimmed[cut+1:]
}

func basename(c *lib.Call) (value.Value, error) {
	dir, base := split(c.String(0))
	if base == "" { // the root is its own name, as in basename(1)
		return value.String(dir), nil
	}
	return value.String(cmp.Or(strings.TrimSuffix(base, c.StringOr(1, "")), base)), nil
}

func dirname(c *lib.Call) (value.Value, error) {
	path := c.String(0)
	levels := c.IntOr(1, 1)
	if levels < 1 {
		return nil, exc.InvalidValue.New("cannot go up %d levels", levels)
	}
	for range levels {
		dir, _ := split(path)
		if dir == path {
			break
		}
		path = dir
	}
	return value.String(path), nil
}

func pathinfo(c *lib.Call) (value.Value, error) {
	names := []string{"dirname", "basename", "extension", "filename", "all"}
	wanted, err := c.Keywords(1, names...)
	if err != nil {
		return nil, err
	}
	dir, base := split(c.String(0))
	stem, extension := base, ""
	if dot := strings.LastIndexByte(base, '.'); dot >= 0 {
		stem, extension = base[:dot], base[dot+1:]
	}
	info := value.NewObject(4)
	for i, part := range []string{dir, base, extension, stem} {
		if len(wanted) == 1 && wanted[0] == names[i] {
			return value.String(part), nil
		}
		if len(wanted) == 0 || slices.Contains(wanted, "all") || slices.Contains(wanted, names[i]) {
			info.Set(names[i], value.String(part))
		}
	}
	return info, nil
}

func realpath(c *lib.Call) (value.Value, error) {
	path, err := onPath(c, func(view *host.View, path string) (string, error) {
		if _, err := view.Stat(path); err != nil {
			return "", err
		}
		return view.Resolve(path)
	})
	return nameValue(path), err
}

func readlink(c *lib.Call) (value.Value, error) {
	return onPath(c, func(view *host.View, path string) (value.Value, error) {
		if info, err := view.Lstat(path); err == nil && info.Mode()&os.ModeSymlink == 0 {
			return value.False, nil
		}
		target, err := view.Readlink(path)
		return nameValue(target), err
	})
}

// nameValue keeps strings valid, though a file's name may be any bytes.
func nameValue(name string) value.Value { return value.String(strings.ToValidUTF8(name, "\uFFFD")) }
