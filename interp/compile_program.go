package interp

import (
	"errors"
	"slices"
	"sync"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/host/fetch"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// Program is a compiled file. It runs on the engine that compiled it.
type Program struct {
	root      *element
	modules   []syntax.Module // what the DOCTYPE asks for
	warnings  []*Error
	fires     []string      // the names of the events that it may fire on elements; see noteFire
	component *component    // set if the file is one
	script    value.Script  // runs in place of root, if the file is not HVML
	values    []markup.Hole // the values that were put into the code of `load on`; see programIn
}

// Compile reads a program. The name is its path, for messages and for what it
// loads, and may choose one of [Options.Compilers]. The error holds an [*Error]
// for each mistake.
func (e *Engine) Compile(name string, source []byte) (*Program, error) {
	if compile := forFile(e.options.Compilers, name, fetch.MediaType(name, source)); compile != nil {
		return e.compileScript(compile, name, source)
	}
	return e.compileWith(syntax.Parse, name, source)
}

// Warnings returns the mistakes that do not stop a program from starting, such
// as a misspelt method: they raise an exception only if they are reached.
func (p *Program) Warnings() (warnings []error) {
	for _, w := range slices.SortedStableFunc(slices.Values(p.warnings), compareErrors) {
		warnings = append(warnings, w)
	}
	return warnings
}

// A parseFunc parses a source, with a limit on how deeply it nests.
type parseFunc func(*syntax.Source, int) (*syntax.Document, []*syntax.Error)

// decode checks a file's size and encoding.
func (e *Engine) decode(name string, data []byte) (*syntax.Source, error) {
	if len(data) > e.limits.Source {
		return nil, exc.TooLarge.New("%s has more than %d bytes (--max-source)", name, e.limits.Source)
	}
	source, err := syntax.Decode(name, data)
	if mistake, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, syntaxErrors(mistake)
	}
	return source, err
}

func (e *Engine) compileWith(parse parseFunc, name string, data []byte) (*Program, error) {
	source, err := e.decode(name, data)
	if err != nil {
		return nil, err
	}
	document, mistakes := parse(source, e.limits.Nesting)
	if len(mistakes) > 0 {
		return nil, syntaxErrors(mistakes...)
	}
	c := e.newCompiler(source)
	root := c.document(document)
	return &Program{
		root:      root,
		modules:   document.Modules,
		component: c.component,
		warnings:  c.warnings,
		fires:     c.names.fired,
	}, nil
}

// compileCache keeps what `from` and `src` load in compiled form, so that sessions share it. It is safe
// for concurrent use. When it grows too large it is emptied, and fills again with what is still in use.
type compileCache struct {
	mu      sync.Mutex
	entries map[cacheKey]cacheEntry
	size    int // roughly the bytes of the sources that have been added
}

// A cacheKey has a role because one file may be compiled in several ways.
type cacheKey struct {
	role role
	name string
}

type cacheEntry struct {
	source  string   // to tell whether the file has changed
	program *Program // for a template, this holds only the warnings
	expr    expr     // a template, or parameterized data
}

// get compiles data unless it is what was compiled under that key before.
func (c *compileCache) get(key cacheKey, data []byte, compile func() (cacheEntry, error)) (cacheEntry, error) {
	const maxSize = 32 << 20
	const overhead = 4 << 10 // for each entry, so that many small ones count too
	c.mu.Lock()
	entry, ok := c.entries[key]
	c.mu.Unlock()
	if ok && entry.source == string(data) {
		return entry, nil
	}
	entry, err := compile()
	if err != nil {
		return entry, err
	}
	entry.source = string(data)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.size += len(data) + overhead
	if c.entries == nil || c.size > maxSize {
		c.entries = map[cacheKey]cacheEntry{}
		c.size = len(data)
	}
	c.entries[key] = entry
	return entry, nil
}
