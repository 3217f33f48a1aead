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
// names have led to. A program may pass its templates to other runners, so
// several goroutines may use it at once.
type library struct {
	root   *value.Source
	loaded sync.Map // from a reference to its *file
}

// A reference is a prefix and the file that it is written in, on which its meaning depends.
type reference struct {
	from   string
	prefix string
}

// splitName splits "forms.fields.Date" into "forms.fields" and "Date".
func splitName(name string) (prefix, simple string) {
	dot := strings.LastIndexByte(name, '.')
	if dot < 0 {
		return "", name
	}
	return name[:dot], name[dot+1:]
}

// find looks a template up. A simple name that its own file lacks may be in
// the file of one of the prefixes, of which the last is tried first.
func (ctx context) find(from *file, name string, prefixes []string) (*template, error) {
	if prefix, simple := splitName(name); prefix != "" {
		return ctx.findQualified(from, prefix, simple)
	}
	if t := from.templates[name]; t != nil {
		return t, nil
	}
	for _, prefix := range slices.Backward(prefixes) {
		f, err := ctx.open(from, prefix)
		if err != nil {
			return nil, err
		}
		if t := f.templates[name]; t != nil {
			return t, nil
		}
	}
	return nil, from.errUnknown(name)
}

func (ctx context) findQualified(from *file, prefix, simple string) (*template, error) {
	f, err := ctx.open(from, prefix)
	if err != nil {
		return nil, err
	}
	if t := f.templates[simple]; t != nil {
		return t, nil
	}
	hint := suggest.Hint(simple, slices.Sorted(maps.Keys(f.templates)))
	return nil, exc.EntityNotFound.New("%s has no template %.40q%s", f.source.Name, simple, hint)
}

// findComputed finds the template for `load`. A visitor may have chosen the name,
// so it must be one that could be written in a tag, and cannot be a path.
func (ctx context) findComputed(from *file, v value.Value) (*function, error) {
	name, _ := value.AsString(v)
	if !isQualifiedName(name) {
		return nil, exc.BadName.New(`%.40q is not a template's name, such as "widgets.Card"`, name)
	}
	t, err := ctx.find(from, name, nil)
	if err != nil {
		return nil, err
	}
	return &function{template: t, caller: caller{library: ctx.caller.library}}, nil
}

// open loads the file of a prefix: "a.b" is a/b.cht, beside the file that
// names it, or else beside the one that the program loaded.
func (ctx context) open(from *file, prefix string) (*file, error) {
	library := ctx.caller.library
	key := reference{from: from.source.Name, prefix: prefix}
	if f, ok := library.loaded.Load(key); ok {
		return f.(*file), nil
	}
	url := strings.ReplaceAll(prefix, ".", "/") + ".cht"
	v, err := ctx.host.Load(from.source, url)
	if exc.EntityNotFound.Is(err) && from.source != library.root {
		v, err = ctx.host.Load(library.root, url)
	}
	if err != nil {
		return nil, err
	}
	// Load gives the file's exports, and any one of those leads to the file itself.
	if exports, ok := v.(*value.Object); ok {
		for export := range exports.Values() {
			if f, ok := export.(*function); ok {
				library.loaded.Store(key, f.template.file)
				return f.template.file, nil
			}
		}
	}
	return nil, exc.EntityNotFound.New("%s has no templates", url)
}
