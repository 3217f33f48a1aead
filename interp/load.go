package interp

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"strings"
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/host/fetch"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

type resource struct {
	*fetch.Resource
	name string // for messages
}

// folder returns the base for what the resource loads in turn.
func (r *resource) folder() string {
	if r.Path != "" {
		return filepath.Dir(r.Path)
	}
	return r.URL[:strings.LastIndexByte(r.URL, '/')+1]
}

// prepare reads `via` and the parameters, which are `with` or, for raw
// headers, the content.
func (f *frame) prepare(url string, progress func(loaded, total int64)) (*fetch.Prepared, error) {
	via, err := f.elem.via.text(f)
	if err != nil {
		return nil, err
	}
	params, err := f.elem.with.value(f)
	if f.elem.with == nil && strings.Contains(via, "RAW-HEADER") && f.elem.content != nil {
		params, err = f.evalContent()
	}
	if err != nil {
		return nil, err
	}
	return f.prepareURL(fetch.Request{URL: url, Via: via, Params: params, Progress: progress})
}

func (f *frame) prepareURL(request fetch.Request) (*fetch.Prepared, error) {
	co := f.co
	if _, err := f.measured(f.elem.place, request.Params); err != nil {
		return nil, err
	}
	request.Base, request.Timeout, request.MaxSize = co.settings.base, co.timeout(), int64(co.engine().limits.Source)
	return fetch.Prepare(request)
}

// url evaluates a as a URL, which if absent or undefined is "".
func (a *attribute) url(f *frame) (string, error) {
	v, err := a.value(f)
	if err != nil || v == value.Undefined {
		return "", err
	}
	v, err = f.measured(a.place, v)
	if err != nil {
		return "", err
	}
	return markup.URL(v), nil
}

// fetch loads the element's `from` or `src`.
func (f *frame) fetch() (*resource, error) {
	url, err := f.elem.from.url(f)
	if err != nil {
		return nil, err
	}
	return f.fetchFrom(url)
}

func (f *frame) fetchFrom(url string) (*resource, error) {
	prepared, err := f.prepare(url, nil)
	if err != nil {
		return nil, f.raise(f.elem.from.place, err)
	}
	r, err := f.await(prepared)
	return r, f.raise(f.elem.from.place, err)
}

func (f *frame) fetchURL(url string) (*resource, error) {
	prepared, err := f.prepareURL(fetch.Request{URL: url, Params: value.Undefined})
	if err != nil {
		return nil, err
	}
	return f.await(prepared)
}

func (f *frame) await(prepared *fetch.Prepared) (*resource, error) {
	var r *resource
	runner := f.co.runner
	err := f.co.Block(func(ctx context.Context) (err error) {
		r, err = runner.load(ctx, prepared)
		return err
	})
	if err != nil {
		return nil, err
	}
	return r, f.co.Charge(len(r.Body))
}

// load runs off the runner.
func (r *runner) load(ctx context.Context, prepared *fetch.Prepared) (*resource, error) {
	if tell := r.session.config.Loading; tell != nil {
		for _, path := range prepared.Files(r.view) {
			if name, err := filepath.Rel(r.view.SiteDir(), path); err == nil {
				tell(filepath.ToSlash(name))
			}
		}
	}
	fetched, err := prepared.Do(ctx, r.view)
	if err != nil {
		return nil, err
	}
	loaded := &resource{fetched, fetched.URL}
	if fetched.Path != "" {
		loaded.name = fetched.Path
		if relative, err := filepath.Rel(r.view.SiteDir(), fetched.Path); err == nil && filepath.IsLocal(relative) {
			loaded.name = filepath.ToSlash(relative)
		}
	}
	return loaded, nil
}

// fetchOrContent gives the resource as a value, or if it cannot be had, the content.
func (f *frame) fetchOrContent() (value.Value, error) {
	r, err := f.fetch()
	var v value.Value
	if err == nil {
		v, err = f.valueOf(r)
	}
	// Content that was sent as the request is no stand-in for the response.
	if err != nil && f.elem.content != nil && f.content == nil && !exc.IsFatal(err) {
		f.warn(f.elem.from.place, "using the content, because of %v", err)
		return f.evalContent()
	}
	return v, f.raise(f.elem.from.place, err)
}

// fetchLater binds a variable once the resource has come, and tells those who observe it.
func (f *frame) fetchLater(s destination, convert func(*frame, *resource) (value.Value, error)) error {
	co, e := f.co, f.elem
	url, err := e.from.url(f)
	if err != nil {
		return err
	}
	var reporting atomic.Bool // progress is dropped while the last report waits
	prepared, err := f.prepare(url, func(loaded, total int64) {
		if !reporting.Swap(true) {
			co.runner.post(func() {
				reporting.Store(false)
				co.announce(s, "change:progress", progressOf(loaded, total))
			})
		}
	})
	if err != nil {
		return f.raise(e.from.place, err)
	}
	b, outcome := co.reserve(s), &promise{runner: co.runner}
	if e.content == nil {
		b.pending = outcome
	}
	co.pendingFetches++
	var r *resource
	co.background(func(ctx context.Context) (err error) {
		r, err = co.runner.load(ctx, prepared)
		return err
	}, func(err error) {
		co.enqueue(&queuedEvent{work: func() error {
			co.pendingFetches--
			f := co.push(e, nil)
			defer co.pop()
			var v value.Value
			if err == nil {
				v, err = convert(f, r)
			}
			outcome.settle(v, err)
			if b.pending == outcome {
				b.pending = nil
			}
			return f.settleFetch(s, v, err)
		}})
	})
	return nil
}

func progressOf(loaded, total int64) value.Value {
	object := value.NewObject(2)
	object.Set("loaded", value.LongInt(loaded))
	object.Set("total", value.LongInt(total))
	return object
}

func (f *frame) settleFetch(s destination, v value.Value, err error) error {
	co := f.co
	switch {
	case err == nil:
		co.bind(s, v)
	case exc.IsFatal(err):
		return f.raise(f.elem.from.place, err)
	default:
		f.warn(f.elem.from.place, "%v", err)
		co.announce(s, "except:"+exc.From(err).Name, exceptionObject(exc.From(err)))
		if b := co.bindingAt(s); b != nil && b.value == value.Undefined {
			co.bind(s, value.Undefined)
		}
	}
	return nil
}

// valueOf converts by media type (section 2.1.18).
func (f *frame) valueOf(r *resource) (value.Value, error) {
	options, kind := &f.co.engine().options, r.MediaType
	if compile := forFile(options.Compilers, r.name, kind); compile != nil {
		return f.runFile(compile, r)
	}
	if load := forFile(options.Loaders, r.name, kind); load != nil {
		f.co.fiber.caller = f
		return load(f.co, Resource{URL: r.URL, Name: r.name, MediaType: kind, Body: r.Body, Trusted: r.Trusted})
	}
	isJSON := kind == "application/json" || strings.HasSuffix(kind, "+json")
	isXML := kind == "application/xml" || kind == "text/xml" || strings.HasSuffix(kind, "+xml") && !strings.HasPrefix(kind, "image/")
	if !isJSON && !isXML && !strings.HasPrefix(kind, "text/") {
		return value.Bytes(r.Body), nil
	}
	text, err := r.Text()
	if err != nil {
		return nil, err
	}
	if isJSON || isXML || kind == "text/html" {
		const growth = 4 // parsed data is larger than its text
		if err := f.co.Charge(growth * len(text)); err != nil {
			return nil, err
		}
	}
	switch {
	case isJSON:
		return f.dataOf(r, text)
	case isXML || kind == "text/html":
		d, err := parseDocument(r, text, isXML)
		return &doc.Loaded{Doc: d}, err
	}
	return value.String(text), nil
}

func parseDocument(r *resource, text string, isXML bool) (d *edom.Document, err error) {
	if isXML {
		d, err = edom.ParseXML(text)
	} else {
		d, err = edom.ParseHTML(text)
	}
	return d, r.blame(err)
}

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
		eval, mistake := f.expressionOf(r, "data")
		if mistake == nil {
			return f.nested(eval)
		}
		// Read as JSON, a file with expressions fails at the first of them, which is not the mistake.
		if inFile, ok := errors.AsType[*Error](mistake); ok && strings.Contains(exc.From(err).Info, "found '$'") {
			return nil, exc.InvalidValue.New("%s:%d:%d: %s", r.name, inFile.Line, inFile.Column, exc.From(inFile).Info)
		}
	}
	return nil, r.blame(err)
}

// checkNesting holds loaded data to $CRTN.maxEmbeddedLevels.
func (co *coroutine) checkNesting(v value.Value) error {
	most := co.settings.maxNesting
	for level, depth := []value.Value{v}, 0; most > 0 && len(level) > 0; depth++ {
		var next []value.Value
		for _, v := range level {
			if c, ok := v.(value.Container); ok && depth >= most {
				return exc.MaxRecursionDepth.New("the data nests deeper than %d ($CRTN.maxEmbeddedLevels)", most)
			} else if ok {
				for item := range c.Values() {
					next = append(next, item)
				}
			}
		}
		level = next
	}
	return nil
}

// expressionOf compiles a resource as "data" or as a "template".
func (f *frame) expressionOf(r *resource, kind string) (expr, error) {
	e := f.co.engine()
	entry, err := e.compiled.get(cacheKey{kind, r.name}, r.Body, func() (entry cacheEntry, err error) {
		source, err := e.decode(r.name, r.Body)
		if err != nil {
			return entry, err
		}
		c := &compiler{engine: e, source: source}
		var mistake *syntax.Error
		if kind == "template" || kind == "plain template" {
			entry.expr, mistake = c.templateFile(kind == "plain template")
			if mistake == nil {
				entry.program = &Program{warnings: c.warnings} // only for its warnings
				return entry, nil
			}
		} else {
			var data syntax.Expr
			data, mistake = syntax.ParseExpression(source, e.limits.Nesting)
			if mistake == nil {
				return cacheEntry{expr: c.expr(data)}, nil
			}
		}
		return entry, syntaxErrors(mistake)
	})
	f.co.runner.session.reportWarnings(entry.program)
	return entry.expr, err
}

// fetchTemplate loads `src`. Expressions are evaluated only in the author's own files.
func (f *frame) fetchTemplate() (expr, error) {
	r, err := f.fetch()
	if err != nil {
		return nil, err
	}
	isData := f.elem.tag == "archedata"
	if r.Trusted && !f.elem.has(raw) {
		switch {
		case isData:
			return f.expressionOf(r, "data")
		case f.elem.isPlainTemplate():
			return f.expressionOf(r, "plain template")
		}
		return f.expressionOf(r, "template")
	}
	text, err := r.Text()
	v := value.Value(markup.Trust(text))
	if isData && err == nil {
		v, err = syntax.ParseData(text)
	}
	return func(*frame) (value.Value, error) { return value.Copy(v), nil }, r.blame(err)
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

func (f *frame) programOf(r *resource, kind string, parse parseFunc) (*Program, error) {
	if r.Path != "" && !r.Trusted {
		return nil, exc.AccessDenied.New("%s is outside the site, or under --data, so it is not run as code", r.name)
	}
	return f.compileCached(cacheKey{kind, r.name}, r.Body, parse)
}

func (f *frame) compileCached(key cacheKey, source []byte, parse parseFunc) (*Program, error) {
	e := f.co.engine()
	entry, err := e.compiled.get(key, source, func() (entry cacheEntry, err error) {
		entry.program, err = e.compileWith(parse, key.name, source)
		return entry, err
	})
	f.co.runner.session.reportWarnings(entry.program)
	return entry.program, err
}

func (f *frame) groupOf(r *resource) (value.Value, error) {
	fragment, err := f.programOf(r, "fragment", syntax.ParseFragment)
	if err != nil {
		return nil, err
	}
	if len(fragment.root.children) == 0 {
		return nil, exc.NoData.New("%s has no elements", r.name)
	}
	return &group{fragment.root}, nil
}
