package interp

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/hvml-live/hvml/internal/host/fetch"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// This file fetches what `from` and `src` name. load_convert.go turns it into values and code, and
// load_async.go serves `async`.

// A resource is a file or a response that has been fetched.
type resource struct {
	*fetch.Resource
	name string // for messages
}

// publicName is the name without a URL's query, which may hold a secret.
func (r *resource) publicName() string {
	if r.Path != "" {
		return r.name
	}
	name, _, _ := strings.Cut(r.name, "?")
	return name
}

// folder returns the base for what the resource loads in turn.
func (r *resource) folder() string {
	if r.Path != "" {
		return filepath.Dir(r.Path)
	}
	return r.URL[:max(strings.LastIndexByte(r.URL, '/'), 0)]
}

// prepare makes the request for url. The method is the element's `via`, and the parameters are its
// `with`, or for raw headers its content.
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
	request.Base = co.settings.base
	if request.Base != "" && !strings.HasSuffix(request.Base, "/") {
		request.Base += "/" // so that relative URLs start inside it and not beside it
	}
	request.Timeout = co.timeout()
	request.MaxSize = int64(co.engine().limits.Source)
	return fetch.Prepare(request)
}

// fetch loads the element's `from` or `src`.
func (f *frame) fetch() (*resource, error) {
	url, err := f.elem.from.url(f)
	if err != nil {
		return nil, err
	}
	return f.fetchFrom(url)
}

// fetchFrom loads url with the element's method and parameters.
func (f *frame) fetchFrom(url string) (*resource, error) {
	prepared, err := f.prepare(url, nil)
	if err != nil {
		return nil, f.raise(f.elem.from.place, err)
	}
	r, err := f.await(prepared)
	return r, f.raise(f.elem.from.place, err)
}

// fetchURL loads url with a plain GET, whatever the element's attributes say.
func (f *frame) fetchURL(url string) (*resource, error) {
	prepared, err := f.prepareURL(fetch.Request{URL: url, Params: value.Undefined})
	if err != nil {
		return nil, err
	}
	return f.await(prepared)
}

// await suspends the coroutine until the resource has come.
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

// load makes the request. It blocks, so it is called on a goroutine other than the runner's.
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
		relative, err := filepath.Rel(r.view.SiteDir(), fetched.Path)
		if err == nil && filepath.IsLocal(relative) {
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
	// Content that has been evaluated already was sent as the request, and cannot stand in for the response.
	hasFallback := f.elem.content != nil && f.content == nil
	if err != nil && hasFallback && !exc.IsFatal(err) {
		f.warn(f.elem.from.place, "using the content, because of %v", err)
		return f.evalContent()
	}
	return v, f.raise(f.elem.from.place, err)
}
