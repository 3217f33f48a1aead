package page

import (
	"net/http"
	"path/filepath"
	"slices"

	"golang.org/x/net/http/httpguts"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
)

func (p *Page) checkUnsent() error {
	if p.Response == nil {
		return exc.NotAllowed.New("the response has been sent; this works only before the first paint")
	}
	return nil
}

func (p *Page) setStatusAtLeast(c *lib.Call, least int64) error {
	code := c.Int(0)
	if code < least || code > 599 {
		return exc.InvalidValue.New("the status %d is not between %d and 599", code, least)
	}
	if err := p.checkUnsent(); err != nil {
		return err
	}
	p.Response.Status = int(code)
	return nil
}

func (p *Page) setStatus(c *lib.Call) error { return p.setStatusAtLeast(c, 200) }

func (p *Page) fail(c *lib.Call) error {
	if err := p.setStatusAtLeast(c, 400); err != nil {
		return err
	}
	p.Response.Failed = true
	return exc.Exit()
}

func (p *Page) setHeader(c *lib.Call) error {
	const (
		longest = 8 << 10
		most    = 100
	)
	name := http.CanonicalHeaderKey(c.String(0))
	text := c.String(1)
	if name == "Location" {
		text = markup.URL(c.Arg(1))
	}
	switch {
	case !httpguts.ValidHeaderFieldName(name):
		return exc.InvalidValue.New("%.40q is not a header's name", name)
	case !httpguts.ValidHeaderFieldValue(text):
		return exc.InvalidValue.New("the value of %s has a line break or another control character", name)
	case slices.Contains([]string{"Content-Length", "Transfer-Encoding", "Connection"}, name):
		return exc.NotAllowed.New("the server sets %s", name)
	case p.Response == nil:
		return p.checkUnsent()
	}
	r := p.Response
	if len(name)+len(text) > longest || len(r.Header)+len(r.Header["Set-Cookie"]) > most {
		return exc.TooLarge.New("a response has at most %d headers of %d bytes", most, longest)
	}
	if r.Header == nil {
		r.Header = http.Header{}
	}
	if name != "Set-Cookie" {
		r.Header.Del(name)
	}
	r.Header.Add(name, text)
	return nil
}

func (p *Page) send(c *lib.Call) error {
	if err := p.checkUnsent(); err != nil {
		return err
	}
	info, err := c.Host().Stat(c.String(0))
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return exc.NotDesiredEntity.New("%s is not a file", c.String(0))
	}
	path, err := c.Host().Resolve(c.String(0))
	if err != nil {
		return err
	}
	f, err := c.Host().Open(c.String(0))
	if err != nil {
		return err
	}
	if p.Response.File != nil {
		_ = p.Response.File.Close() // another coroutine has sent one first
	}
	p.Response.File = f
	p.Response.FileName = c.StringOr(1, filepath.Base(c.String(0)))
	p.Response.FilePath = path
	return exc.Exit()
}
