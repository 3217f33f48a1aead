// Package fetch loads what `from` and `src` name: a file, a web resource or the
// output of a local command.
//
// Loading has two steps. [Prepare] runs on the runner and copies what it needs
// of the program's values; [Prepared.Do] may then block on any goroutine.
package fetch

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// maxParams is the most bytes that a request's parameters may take.
const maxParams = 256 << 20

// Request is what an element asks for.
type Request struct {
	// URL may be relative to Base, which is a URL or the path of a folder.
	URL, Base string
	// Via is the element's attribute: a method, RAW-HEADERS, or both.
	Via string
	// Params is the element's `with`, or Undefined.
	Params value.Value
	// Timeout and MaxSize are limits, unless zero.
	Timeout time.Duration
	MaxSize int64
	// Progress, if set, is called from Do's goroutine. An unknown total is -1.
	Progress func(loaded, total int64)
}

// Prepared is a request that holds none of a program's values.
type Prepared struct {
	source   source
	timeout  time.Duration
	maxSize  int64
	progress func(loaded, total int64)
}

// A source is a file, a web request or a command, ready to be loaded.
type source interface {
	load(ctx context.Context, view *host.View, read readFunc) (*Resource, error)
	// String names the source in messages, without its secrets.
	String() string
}

// readFunc reads all of r, which is expected to have total bytes, or -1.
type readFunc func(r io.Reader, total int64) ([]byte, error)

// Prepare checks a request. Call it on the runner that owns r.Params.
func Prepare(r Request) (*Prepared, error) {
	if r.Params == nil {
		r.Params = value.Undefined
	}
	size, err := value.Size(r.Params, maxParams)
	if err != nil {
		return nil, err
	}
	if size > maxParams {
		return nil, exc.TooLarge.New("the request's parameters take more than %d bytes", maxParams)
	}
	source, err := sourceOf(r)
	if err != nil {
		return nil, err
	}
	return &Prepared{source: source, timeout: r.Timeout, maxSize: r.MaxSize, progress: r.Progress}, nil
}

func sourceOf(r Request) (source, error) {
	method, raw, err := parseVia(r.Via)
	if err != nil {
		return nil, err
	}
	ref := strings.TrimSpace(r.URL)
	if ref == "" {
		return nil, exc.InvalidValue.New("the URL is empty")
	}
	baseScheme := schemeOf(r.Base)
	baseIsLocal := baseScheme == "" || baseScheme == "file"
	if schemeOf(ref) == "" && !baseIsLocal {
		ref, err = resolve(r.Base, ref)
		if err != nil {
			return nil, err
		}
	}
	scheme := schemeOf(ref)
	switch scheme {
	case "", "file":
		return newFile(ref, r.Base), nil
	case "http", "https":
		return newWeb(ref, method, raw, r.Params)
	case "lcmd":
		return newCommand(ref, r.Params)
	default:
		return nil, exc.Unsupported.New("cannot load a %.20s: URL; use file:, http:, https: or lcmd:", scheme)
	}
}

func parseVia(via string) (method string, raw bool, err error) {
	method = http.MethodGet
	for word := range strings.FieldsSeq(strings.ToUpper(via)) {
		switch word {
		case "RAW-HEADER", "RAW-HEADERS":
			raw = true
		case http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch,
			http.MethodDelete, http.MethodHead, http.MethodOptions:
			method = word
		default:
			return "", false, exc.InvalidValue.New(
				"via: %.40q is not one of GET, POST, PUT, PATCH, DELETE, HEAD, OPTIONS and RAW-HEADERS", word)
		}
	}
	return method, raw, nil
}

// schemeOf returns a URL's scheme in lower case, or "" if it has none.
func schemeOf(ref string) string {
	scheme, _, found := strings.Cut(ref, ":")
	if !found {
		return ""
	}
	scheme = strings.ToLower(scheme)
	if len(scheme) < 2 { // a single letter is a Windows drive
		return ""
	}
	const allowed = "abcdefghijklmnopqrstuvwxyz0123456789+-."
	isWellFormed := scheme[0] >= 'a' && strings.Trim(scheme, allowed) == ""
	if !isWellFormed {
		return ""
	}
	return scheme
}

// resolve returns ref as an absolute URL. A base without an extension is taken
// for a folder, so "a.json" against "https://x/data" is "https://x/data/a.json".
func resolve(base, ref string) (string, error) {
	u, err := url.Parse(base)
	if err != nil {
		return "", badURL(ref, err)
	}
	if path.Ext(u.Path) == "" {
		u = u.JoinPath("/")
	}
	u, err = u.Parse(ref)
	if err != nil {
		return "", badURL(ref, err)
	}
	return u.String(), nil
}

func badURL(ref string, err error) error {
	return exc.InvalidValue.New("%.200q is not a URL: %v", ref, withoutURL(err))
}

// withoutURL drops the URL that a url.Error repeats, since its query may hold a secret.
func withoutURL(err error) error {
	if e, ok := errors.AsType[*url.Error](err); ok {
		return e.Err
	}
	return err
}

// Do loads the resource. Any goroutine may call it.
func (p *Prepared) Do(ctx context.Context, view *host.View) (*Resource, error) {
	if p.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, p.timeout)
		defer cancel()
	}
	resource, err := p.source.load(ctx, view, p.read)
	switch {
	case err == nil:
		resource.nullIfEmpty()
		return resource, nil
	case p.timeout > 0 && errors.Is(ctx.Err(), context.DeadlineExceeded):
		err = exc.Timeout.New("cannot load %.200s within %v", p.source, p.timeout)
		return nil, exc.WithAlias(err, exc.RequestFailed)
	case ctx.Err() != nil:
		err = ctx.Err()
	}
	e := exc.From(withoutURL(err))
	err = exc.Name(e.Name).New("cannot load %.200s: %s", p.source, e.Info)
	return nil, exc.WithAlias(err, exc.RequestFailed)
}

// read is the readFunc that applies the request's size limit and reports its progress.
func (p *Prepared) read(r io.Reader, total int64) ([]byte, error) {
	// Progress is reported in steps, so that a fast source cannot flood a program with events.
	const step = 64 << 10
	var body bytes.Buffer
	for {
		if p.maxSize > 0 && max(total, int64(body.Len())) > p.maxSize {
			return nil, exc.TooLarge.New("it is larger than the limit of %d bytes", p.maxSize)
		}
		if body.Len()%step != 0 { // the last step was short, so r has ended
			return body.Bytes(), nil
		}
		n, err := body.ReadFrom(io.LimitReader(r, step))
		if err != nil || n == 0 {
			return body.Bytes(), err
		}
		if p.progress != nil {
			p.progress(int64(body.Len()), total)
		}
	}
}
