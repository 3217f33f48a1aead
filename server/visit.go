package server

import (
	"maps"
	"net/http"
	"net/url"

	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/page"
	"github.com/hvml-live/hvml/internal/web/form"
	"github.com/hvml-live/hvml/internal/web/login"
	"github.com/hvml-live/hvml/interp/value"
	"github.com/hvml-live/hvml/live"
)

// A visit joins one page's session to HTTP, and lives as long as the session does.
// It supplies the variables that belong to one page, such as $_GET and $_SESSION,
// and implements live.Owner and page.Visit.
//
// Once the program has started, only its main runner may touch the fields that change.
type visit struct {
	server  *Server
	session *live.Session
	request request
	body    *form.Body   // nil if there was none
	watched *watchedPage // nil outside dev mode
	// watchesHistory is whether the browser is to follow back and forward from the start.
	watchesHistory bool

	page      page.Page              // $_PAGE
	variables map[string]value.Value // from Options.Variables, and ours as they are first read
	// paintErr is why the first paint cannot go out. The request's goroutine reads
	// it after it has received the answer.
	paintErr error

	login         *login.Copy // nil until the program reads $_SESSION
	loginRefused  bool        // $_SESSION cannot be saved, and the page is ending
	cookieTickets ticketQueue
	uploadTickets ticketQueue // of forms whose files are awaited
}

func (s *Server) newVisit(r *http.Request, found route, withBody bool, watched *watchedPage) (v *visit, err error) {
	v = &visit{server: s, request: s.requestOf(r, found.file), watched: watched}
	if withBody && (r.ContentLength != 0 || form.SendsJSON(r)) {
		v.body, err = form.Read(r, s.bodyLimits)
		if err != nil {
			return nil, err
		}
	}
	v.page = page.Page{
		Entity:   lib.Entity{Table: s.pageTable},
		Visit:    v,
		Base:     s.options.BasePath,
		URL:      s.address(r, escapedPathOf(r)),
		Response: &page.Response{},
	}
	if s.options.Variables != nil {
		v.variables = maps.Clone(s.options.Variables(r))
	}
	return v, nil
}

// forLive describes the visit to package live. The first paint is sent to answered.
func (v *visit) forLive(r *http.Request, found route, answered chan<- answer) live.Visit {
	var posted value.Value
	if v.body != nil {
		posted = v.body.Fields
	}
	described := live.Visit{
		Config: render.Config{
			Request:  requestData(r, posted, found),
			Locale:   localeOf(r),
			Variable: v.variable,
			// A form's status, redirect and cookie often follow slow work, such as hashing a password.
			WaitForFirstRun: r.Method != http.MethodGet && r.Method != http.MethodHead,
		},
		Path:      r.URL.Path,
		UserAgent: r.UserAgent(),
		Owner:     v,
		Paint: func(p live.Paint) {
			a := answer{Paint: p, Response: v.page.Response}
			v.page.Response = nil
			if p.Err == nil {
				a.cookies, v.paintErr = v.firstCookies()
			}
			answered <- a
			answered = nil // an open page should not hold on to it
		},
	}
	if v.watched != nil {
		described.Watch = v.watched.id
		described.Config.Loading = v.watched.uses
		described.Config.Warn = v.watched.warn
	}
	return described
}

// variable returns one of the page's own variables, or nil if there is none of that name.
func (v *visit) variable(name string) value.Value {
	if known := v.variables[name]; known != nil {
		return known
	}
	var made value.Value = value.NewObject(0)
	switch name {
	case "_PAGE":
		return &v.page
	case "_SESSION":
		return v.openLogin().Data()
	case "_GET":
		made = form.Query(v.request.query)
	case "_COOKIE":
		made = v.request.cookies()
	case "_SERVER":
		made = v.request.serverVariable()
	case "_POST":
		if v.body != nil {
			made = v.body.Fields
		}
	case "_FILES":
		if v.body != nil {
			made = v.body.Files
		}
	default:
		return nil
	}
	if v.variables == nil {
		v.variables = map[string]value.Value{}
	}
	v.variables[name] = made
	return made
}

// use calls a function of static/site/site.js in the browser. Page and element
// are 0 unless the function works on a form.
func (v *visit) use(page int, element uint32, function string, arguments ...value.Value) {
	moduleURL := v.server.options.BasePath + v.server.scripts.site.path
	v.session.Use(moduleURL, page, element, append([]value.Value{value.String(function)}, arguments...)...)
}

// Opened implements live.Owner.
func (v *visit) Opened(s *live.Session) {
	v.session = s
	if v.watchesHistory {
		v.use(0, 0, "watch", value.String(""))
	}
}

// Failed implements live.Owner.
func (v *visit) Failed(err error) {
	v.server.metrics.Failed(v.request.file, err)
	v.watched.fail(err)
}

// Navigate implements page.Visit.
func (v *visit) Navigate(how, url string) {
	isLive := v.page.Response == nil
	if isLive {
		v.Settle() // the next page must find the cookie
	}
	v.use(0, 0, how, value.String(url))
}

// Navigated implements live.Owner. A program that does not observe the browser's
// back and forward is run again for the new address.
func (v *visit) Navigated(address string) {
	to, err := url.ParseRequestURI(address)
	if err != nil {
		return
	}
	observed := v.page.Moved(&url.URL{Path: to.Path, RawPath: to.RawPath, RawQuery: to.RawQuery})
	if !observed {
		v.use(0, 0, "reload")
	}
}

// Ended implements live.Owner.
func (v *visit) Ended() {
	if v.login != nil {
		v.login.Close()
	}
	// Cookie tickets stay valid: a page that logs in often ends with a redirect.
	v.uploadTickets.revokeAll()
	if v.body != nil {
		v.body.Remove()
	}
}
