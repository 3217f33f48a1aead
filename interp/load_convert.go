package interp

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// This file turns a fetched resource into a value, a template, a document or a program.

// A role is what a file is loaded as.
type role uint8

const (
	asProgram           role = iota // by `load`, or as a page
	asFragment                      // by `define`
	asComponent                     // by an element of its name
	asTemplate                      // by `archetype`, `except` or `error`
	asPlainTemplate                 // by <archetype type="plain">
	asParameterizedData             // by `archedata`
	asValue                         // by any other element, which goes by the media type
	asCode                          // the string in the `on` of `load`
	asRaw                           // with `raw`, so nothing in it is code
)

// valueOf turns a resource into a value, by its extension or media type (section 2.1.18).
func (f *frame) valueOf(r *resource) (value.Value, error) {
	options := &f.co.engine().options
	kind := r.MediaType
	if compile := forFile(options.Compilers, r.name, kind); compile != nil {
		return f.runFile(compile, r)
	}
	if load := forFile(options.Loaders, r.name, kind); load != nil {
		f.co.fiber.caller = f
		return load(f.co, Resource{URL: r.URL, Name: r.name, MediaType: kind, Body: r.Body, Trusted: r.Trusted})
	}
	isParsed := isJSONType(kind) || isXMLType(kind) || kind == "text/html"
	if !isParsed && !strings.HasPrefix(kind, "text/") {
		return value.Bytes(r.Body), nil
	}
	text, err := r.Text()
	if err != nil {
		return nil, err
	}
	if !isParsed {
		return value.String(text), nil
	}
	const growth = 4 // Parsed data is about this many times larger than its text.
	if err := f.co.Charge(growth * len(text)); err != nil {
		return nil, err
	}
	if isJSONType(kind) {
		return f.dataOf(r, text)
	}
	d, err := parseDocument(r, text, isXMLType(kind))
	return &doc.Loaded{Doc: d}, err
}

func isJSONType(mediaType string) bool {
	return mediaType == "application/json" || strings.HasSuffix(mediaType, "+json")
}

// isXMLType leaves out images such as SVG, which programs want as bytes.
func isXMLType(mediaType string) bool {
	return mediaType == "application/xml" || mediaType == "text/xml" ||
		strings.HasSuffix(mediaType, "+xml") && !strings.HasPrefix(mediaType, "image/")
}

func parseDocument(r *resource, text string, isXML bool) (d *edom.Document, err error) {
	if isXML {
		d, err = edom.ParseXML(text)
	} else {
		d, err = edom.ParseHTML(text)
	}
	return d, r.blame(err)
}

// blame puts the resource's name before the message of err, which may be nil.
func (r *resource) blame(err error) error {
	if err == nil {
		return nil
	}
	e := exc.From(err)
	return &value.Exception{Name: e.Name, Info: r.name + ": " + e.Info}
}

// dataOf reads JSON as it stands. The author's own file may be parameterized
// data instead, with expressions as values.
func (f *frame) dataOf(r *resource, text string) (value.Value, error) {
	v, err := syntax.ParseData(text)
	if err == nil {
		return v, f.co.checkNesting(v)
	}
	if r.Trusted {
		eval, mistake := f.expressionOf(r, asParameterizedData)
		if mistake == nil {
			return f.nested(eval)
		}
		// Read as JSON, a file with expressions fails at the first of them, which is not the mistake.
		inFile, ok := errors.AsType[*Error](mistake)
		if ok && strings.Contains(exc.From(err).Info, "found '$'") {
			info := exc.From(inFile).Info
			err = exc.InvalidValue.New("%s:%d:%d: %s", r.name, inFile.Line, inFile.Column, info)
			return nil, exc.WithAlias(err, exc.BadExpression)
		}
	} else if r.Path != "" && strings.Contains(exc.From(err).Info, "found '$'") {
		f.adviseUnevaluated(r)
	}
	return nil, exc.WithAlias(r.blame(err), exc.BadExpression)
}

// checkNesting holds loaded data to $CRTN.maxEmbeddedLevels. It walks one level at a time.
func (co *coroutine) checkNesting(v value.Value) error {
	most := co.settings.maxNesting
	if most <= 0 {
		return nil
	}
	level := []value.Value{v}
	for depth := 0; len(level) > 0; depth++ {
		var next []value.Value
		for _, v := range level {
			c, ok := v.(value.Container)
			if !ok {
				continue
			}
			if depth >= most {
				return exc.MaxRecursionDepth.New("the data nests deeper than %d ($CRTN.maxEmbeddedLevels)", most)
			}
			next = slices.AppendSeq(next, c.Values())
		}
		level = next
	}
	return nil
}

// expressionOf compiles a resource that is a template or parameterized data, unless that has been done.
func (f *frame) expressionOf(r *resource, as role) (expr, error) {
	e := f.co.engine()
	entry, err := e.compiled.get(cacheKey{as, r.name}, r.Body, func() (cacheEntry, error) {
		if !r.IsFromWeb() {
			return e.compileExpression(r.name, r.Body, as)
		}
		text, err := r.Text() // the response may name its encoding
		if err != nil {
			return cacheEntry{}, err
		}
		return e.compileExpression(r.publicName(), []byte(text), as)
	})
	f.co.runner.session.noteProgram(entry.program)
	return entry.expr, err
}

func (e *Engine) compileExpression(name string, body []byte, as role) (cacheEntry, error) {
	source, err := e.decode(name, body)
	if err != nil {
		return cacheEntry{}, err
	}
	c := e.newCompiler(source)
	if as == asParameterizedData {
		data, mistake := syntax.ParseExpression(source, e.limits.Nesting)
		if mistake != nil {
			return cacheEntry{}, syntaxErrors(mistake)
		}
		return cacheEntry{expr: c.expr(data)}, nil
	}
	eval, mistake := c.templateFile(as == asPlainTemplate)
	if mistake != nil {
		return cacheEntry{}, syntaxErrors(mistake)
	}
	return cacheEntry{expr: eval, program: &Program{warnings: c.warnings}}, nil
}

// fetchTemplate loads `src`. Expressions are evaluated only in the author's own files and, with --trust-markup,
// in what a host has sent.
func (f *frame) fetchTemplate() (expr, error) {
	r, err := f.fetch()
	if err != nil {
		return nil, err
	}
	isData := f.elem.tag == "archedata"
	isEvaluated := r.Trusted || r.IsFromWeb() && f.co.engine().options.TrustMarkup
	if isEvaluated && !f.elem.has(raw) {
		switch {
		case isData:
			return f.expressionOf(r, asParameterizedData)
		case f.elem.isPlainTemplate():
			return f.expressionOf(r, asPlainTemplate)
		}
		return f.expressionOf(r, asTemplate)
	}
	text, err := r.Text()
	if !f.elem.has(raw) && expressionStart.MatchString(text) {
		f.adviseUnevaluated(r)
	}
	v := value.Value(markup.Trust(text))
	if isData && err == nil {
		v, err = syntax.ParseData(text)
	}
	return func(*frame) (value.Value, error) { return value.Copy(v), nil }, r.blame(err)
}

// expressionStart matches how most expressions begin, and not a price such as "$5".
var expressionStart = regexp.MustCompile(`\$[\pL_?@!:=<^({]`)

func (f *frame) adviseUnevaluated(r *resource) {
	if r.IsFromWeb() {
		f.advise(f.elem.place, "the expressions in %s are not evaluated without --trust-markup", r.publicName())
	} else {
		f.advise(f.elem.place, "%s %s, so its expressions are not evaluated", r.publicName(), r.Distrust())
	}
}

// loadDocument loads the `template` of `hvml`.
func (f *frame) loadDocument(target string) (*edom.Document, error) {
	r, err := f.fetch()
	if err != nil {
		return nil, err
	}
	if compile := forFile(f.co.engine().options.Compilers, r.name, r.MediaType); compile != nil {
		v, err := f.runFile(compile, r)
		if loaded, ok := v.(*doc.Loaded); ok && err == nil {
			return loaded.Doc, nil
		}
		return nil, cmp.Or(err, exc.WrongDataType.New("%s does not give a document", r.name))
	}
	text, err := r.Text()
	if err != nil {
		return nil, err
	}
	return parseDocument(r, text, target == "xml")
}

// programOf compiles a program or a fragment, unless it is a file that a visitor could have written.
func (f *frame) programOf(r *resource, as role, parse parseFunc) (*Program, error) {
	if r.Path != "" && !r.Trusted {
		return nil, f.refuseAsCode(r)
	}
	return f.co.compileCached(cacheKey{as, r.name}, r.Body, parse)
}

func (f *frame) refuseAsCode(r *resource) error {
	return f.co.runner.view.Refuse("%s %s, so it is not run as code", r.publicName(), r.Distrust())
}

func (co *coroutine) compileCached(key cacheKey, source []byte, parse parseFunc) (*Program, error) {
	e := co.engine()
	entry, err := e.compiled.get(key, source, func() (entry cacheEntry, err error) {
		entry.program, err = e.compileWith(parse, key.name, source)
		return entry, err
	})
	co.runner.session.noteProgram(entry.program)
	return entry.program, err
}

// groupOf compiles the `from` of a `define`.
func (f *frame) groupOf(r *resource) (value.Value, error) {
	fragment, err := f.programOf(r, asFragment, syntax.ParseFragment)
	if err != nil {
		return nil, err
	}
	if len(fragment.root.children) == 0 {
		return nil, exc.NoData.New("%s has no elements", r.name)
	}
	return &group{elem: fragment.root, owner: f.owner}, nil
}
