// Package page is $_PAGE: the response to a request and, once the page is live,
// the browser's address.
package page

import (
	"net/http"
	"net/url"
	"slices"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/web/form"
	"github.com/hvml-live/hvml/interp/value"
)

// Visit is the server's side of a page. It is called on the main runner.
type Visit interface {
	// Navigate has the browser "push", "replace" or "go" to a URL or, with
	// "watch", only report back and forward.
	Navigate(how, url string)
	// LogOut ends the login and its other pages; with a key, also the logins
	// that have the same value under it.
	LogOut(key string)
}

// Response is what a program has said of its response.
type Response struct {
	Status   int // 0 leaves it to the server
	Header   http.Header
	Location string    // of a redirect
	Failed   bool      // the error page for Status is wanted
	File     host.File // to send in place of the document
	FileName string    // for the visitor
	FilePath string    // absolute, without links
}

// Page is one page's $_PAGE. Only the page's main runner may use it.
type Page struct {
	lib.Entity
	Visit Visit
	Base  string   // the site's base path
	URL   *url.URL // what the browser shows
	// Response is nil once it has been sent.
	Response *Response

	observers []value.Listener // of "navigate"
}

// Table returns the methods of a [Page].
func Table() *lib.Table {
	return lib.NewTable("_PAGE", "The response, and the browser's address.", []lib.Method{
		action("status", "code real", (*Page).setStatus, "Sets the status."),
		action("header", "name string, text string", (*Page).setHeader, "Sets a header."),
		action("fail", "code real", (*Page).fail, "Ends the program, and answers with the error page for that status."),
		action("send", "path string, name? string", (*Page).send, "Ends the program, and answers with a file."),
		action("redirect", "url string, code? real", (*Page).redirect,
			"Ends the program, and sends the browser to a URL."),
		action("push", "url string, query? object", (*Page).move,
			"Changes the address, with a new entry in the history."),
		action("replace", "url string, query? object", (*Page).move, "Changes the address in place."),
		action("logout", "key? string", (*Page).logOut, "Empties `$_SESSION`, and ends the login's other pages."),
		{
			Name: "base", Returns: "string",
			Doc:  "The path under which the site is served, without a final slash.",
			Func: func(c *lib.Call) (value.Value, error) { return value.String(c.Self.(*Page).Base), nil },
		},
		{
			Name: "location", Returns: "object",
			Doc:  "The address: `url`, `path` within the site, and `query`.",
			Func: func(c *lib.Call) (value.Value, error) { return c.Self.(*Page).location(), nil },
		},
		{
			Name: "html", Params: "markup string", Returns: "string",
			Doc:  "Marks a string as markup. Never give it a visitor's text.",
			Func: func(c *lib.Call) (value.Value, error) { return markup.Trust(c.String(0)), nil },
		},
	})
}

// action returns the row of a method that does something to the page, and gives true.
func action(name, params string, do func(*Page, *lib.Call) error, doc string) lib.Method {
	return lib.Method{
		Name: name, Params: params, Returns: "boolean", Doc: doc,
		Func: func(c *lib.Call) (value.Value, error) { return value.True, do(c.Self.(*Page), c) },
	}
}

func (p *Page) logOut(c *lib.Call) error {
	p.Visit.LogOut(c.StringOr(0, ""))
	return nil
}

// Observe implements value.Observable.
func (p *Page) Observe(event string, to value.Listener) (stop func(), err error) {
	if event != "navigate" {
		return nil, exc.InvalidValue.New(`$_PAGE has the event "navigate", not %.40q`, event)
	}
	p.Visit.Navigate("watch", "")
	p.observers = append(p.observers, to)
	return func() {
		p.observers = slices.DeleteFunc(p.observers, func(other value.Listener) bool { return other == to })
	}, nil
}

// Moved notes that the browser has gone back or forward, and reports whether the program observes that.
func (p *Page) Moved(to *url.URL) (observed bool) {
	p.URL = to
	for _, o := range p.observers {
		o.Emit("navigate", p.location())
	}
	return len(p.observers) > 0
}

func (p *Page) location() value.Value {
	location := value.NewObject(3)
	location.Set("url", value.String(form.Text(p.URL.RequestURI())))
	location.Set("path", value.String(form.Text(p.within(p.URL.Path))))
	location.Set("query", form.Query(p.URL.RawQuery))
	return location
}
