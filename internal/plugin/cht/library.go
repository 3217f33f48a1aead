package cht

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/interp/value"
)

// A library is a file that a program loaded, with the files that its qualified
// names have led to. Its templates may have been passed to other runners.
type library struct {
	root   *value.Source
	loaded sync.Map // reference → *file
}

type reference struct {
	from   string
	prefix string
}

func splitName(name string) (prefix, simple string) {
	dot := strings.LastIndexByte(name, '.')
	return name[:max(dot, 0)], name[dot+1:]
}

// find looks a template up. A simple name that its own file lacks may be in
// the file of one of the prefixes, of which the last is tried first.
func (c context) find(from *file, name string, prefixes []string) (*template, error) {
	if prefix, simple := splitName(name); prefix != "" {
		f, err := c.open(from, prefix)
		if err == nil && f.templates[simple] == nil {
			err = exc.EntityNotFound.New("%s has no template %.40q%s", f.source.Name, simple, suggest.Hint(simple, slices.Sorted(maps.Keys(f.templates))))
		}
		if err != nil {
			return nil, err
		}
		return f.templates[simple], nil
	}
	if t := from.templates[name]; t != nil {
		return t, nil
	}
	for _, prefix := range slices.Backward(prefixes) {
		if f, err := c.open(from, prefix); err != nil {
			return nil, err
		} else if t := f.templates[name]; t != nil {
			return t, nil
		}
	}
	return nil, from.unknown(name)
}

// named finds the template for `load`. A visitor may have chosen the name.
func (c context) named(from *file, v value.Value) (value.Value, error) {
	name, _ := value.AsString(v)
	if name == "" || (&cursor{text: name}).qualifiedName() != name {
		return nil, exc.BadName.New(`%.40q is not a template's name, such as "widgets.Card"`, name)
	}
	t, err := c.find(from, name, nil)
	return &function{t, caller{library: c.caller.library}}, err
}

// open loads the file of a prefix: "a.b" is a/b.cht, beside the file that
// names it, or else beside the one that the program loaded.
func (c context) open(from *file, prefix string) (*file, error) {
	lib, key := c.caller.library, reference{from.source.Name, prefix}
	if f, ok := lib.loaded.Load(key); ok {
		return f.(*file), nil
	}
	url := strings.ReplaceAll(prefix, ".", "/") + ".cht"
	v, err := c.host.Load(from.source, url)
	if exc.EntityNotFound.Is(err) && from.source != lib.root {
		v, err = c.host.Load(lib.root, url)
	}
	if err != nil {
		return nil, err
	}
	if exports, ok := v.(*value.Object); ok {
		for export := range exports.Values() {
			if f, ok := export.(*function); ok {
				lib.loaded.Store(key, f.template.file)
				return f.template.file, nil
			}
		}
	}
	return nil, exc.EntityNotFound.New("%s has no templates", url)
}
