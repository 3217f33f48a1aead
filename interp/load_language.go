package interp

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/host/fetch"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// This file compiles and runs the other languages, those of Options.Compilers. A coroutine is their host.

var _ value.Host = (*coroutine)(nil)

// forFile finds a loader or a compiler, by extension or else by media type.
func forFile[T any](table map[string]T, name, mediaType string) T {
	if found, ok := table[strings.ToLower(filepath.Ext(name))]; ok {
		return found
	}
	return table[mediaType]
}

// compileScript compiles a file of another language. The program gets an empty `hvml` element as its
// root, so that it has a frame to run in and a place for its errors.
func (e *Engine) compileScript(compile value.Compiler, name string, data []byte) (*Program, error) {
	source, err := e.decode(name, data)
	if err != nil {
		return nil, err
	}
	c := e.newCompiler(source)
	root := c.newElement(syntax.Pos(0), "hvml", "hvml", nil)
	script, err := compile(&value.Source{Name: name, Text: source.Text, MaxNesting: e.limits.Nesting})
	if err == nil {
		return &Program{root: root, script: script}, nil
	}
	mistakes := []error{err}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		mistakes = slices.Clone(joined.Unwrap())
	}
	for i, mistake := range mistakes {
		mistakes[i] = root.diagnose(mistake)
	}
	return nil, errors.Join(mistakes...)
}

// runFile compiles a resource, unless that has been done, and runs it.
func (f *frame) runFile(compile value.Compiler, r *resource) (value.Value, error) {
	if !r.Trusted {
		return nil, f.refuseAsCode(r)
	}
	e := f.co.engine()
	entry, err := e.compiled.get(cacheKey{asValue, r.name}, r.Body, func() (entry cacheEntry, err error) {
		entry.program, err = e.compileScript(compile, r.name, r.Body)
		return entry, err
	})
	if err != nil {
		return nil, err
	}
	return f.runScript(entry.program.script)
}

func (f *frame) runScript(script value.Script) (v value.Value, err error) {
	f.co.fiber.caller = f
	err = f.co.Nest(1, func() error {
		v, err = script(f.co)
		return err
	})
	if v == nil {
		v = value.Undefined
	}
	return v, err
}

// runAsScript is the first run of a program that is not in HVML. If its value
// is a document, that becomes the program's.
func (co *coroutine) runAsScript() error {
	root := co.program.root
	f := co.push(root, nil)
	defer co.pop()
	v, err := f.runScript(co.program.script)
	if err == nil {
		// Whoever started the program may write the result out, so it must be neither cyclic nor huge.
		_, err = value.Size(v, co.Room())
	}
	if err != nil {
		return (*frame)(nil).raise(root.place, err)
	}
	if loaded, ok := v.(*doc.Loaded); ok {
		p := &page{target: "html"}
		p.Doc = loaded.Doc
		co.runner.openPage(co, p)
	} else {
		co.result = v
	}
	return nil
}

// Nest implements [value.Host].
func (co *coroutine) Nest(levels int, work func() error) error {
	if co.callDepth >= co.maxCalls() {
		return exc.MaxRecursionDepth.New("calls nest deeper than %d (--max-call-depth)", co.maxCalls())
	}
	if co.scriptDepth+levels > maxFrames {
		return exc.MaxRecursionDepth.New("the stack has more than %d frames", maxFrames)
	}
	if err := co.Step(); err != nil {
		return err
	}
	co.callDepth++
	co.scriptDepth += levels
	err := work()
	co.callDepth--
	co.scriptDepth -= levels
	return err
}

// Load implements [value.Host].
func (co *coroutine) Load(from *value.Source, url string) (value.Value, error) {
	f := co.fiber.caller
	defer co.restore(f)
	base := filepath.Dir(filepath.FromSlash(from.Name))
	if !filepath.IsAbs(base) {
		base = filepath.Join(co.runner.view.SiteDir(), base)
	}
	prepared, err := fetch.Prepare(fetch.Request{
		URL:     url,
		Base:    base,
		Timeout: co.timeout(),
		MaxSize: int64(co.engine().limits.Source),
	})
	if err != nil {
		return nil, err
	}
	r, err := f.await(prepared)
	if err != nil {
		return nil, err
	}
	return f.valueOf(r)
}

// Variable implements [value.Host].
func (co *coroutine) Variable(name string) (value.Value, bool) {
	// A predefined container is copied into the runner when it is first read.
	if b := co.runner.variables[name]; b != nil && co.engine().predefined[name] != nil {
		return b.value, true
	}
	v := co.predefined(name)
	return v, v != nil
}

// Call implements [value.Host].
func (co *coroutine) Call(self, getter value.Value, args []value.Value) (value.Value, error) {
	f := co.fiber.caller
	defer co.restore(f)
	// A method of the library may be the one that calls, and apply reuses its lib.Call.
	running := co.fiber.call
	v, err := f.apply(self, getter, slices.Clone(args), false)
	co.fiber.call = running
	return v, err
}

// restore puts back the frame that Go code was called from, which a nested call has replaced.
func (co *coroutine) restore(caller *frame) { co.fiber.caller = caller }
