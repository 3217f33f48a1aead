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

// A visit joins one page's program to HTTP: it has the variables whose names
// start with "_". It implements live.Owner and page.Visit, and once the program
// has started it is touched only on the main runner.
type visit struct {
	server        *Server
	session       *live.Session
	request       request
	body          *form.Body // nil if there was none
	page          page.Page
	variables     map[string]value.Value // each made when first read
	login         *login.Copy
	loginRefused  bool
	cookieTickets ticketQueue
	uploadTickets ticketQueue
	watched       *watchedPage // nil outside dev mode
	refused       error        // why the first paint cannot go out
}

func (s *Server) newVisit(r *http.Request, found route, withBody bool, watched *watchedPage) (v *visit, err error) {
	v = &visit{server: s, request: s.requestOf(r, found.file), watched: watched}
	if withBody && (r.ContentLength != 0 || form.SendsJSON(r)) {
		v.body, err = form.Read(r, s.uploads)
		if err != nil {
			return nil, err
		}
	}
	address := s.address(r, escapedPathOf(r))
	v.page = page.Page{Entity: lib.Entity{Table: s.pageTable}, Visit: v, Base: s.options.BasePath, URL: address, Response: &page.Response{}}
	if s.options.Variables != nil {
		v.variables = maps.Clone(s.options.Variables(r))
	}
	return v, nil
}

func (v *visit) describe(r *http.Request, found route, answered chan<- answer) live.Visit {
	var posted value.Value
	if v.body != nil {
		posted = v.body.Fields
	}
	described := live.Visit{
		Config: render.Config{Request: requestData(r, posted, found), Locale: localeOf(r), Variable: v.variable},
		Path:   r.URL.Path, UserAgent: r.UserAgent(), Owner: v,
		Paint: func(p live.Paint) {
			a := answer{Paint: p, Response: v.page.Response}
			v.page.Response = nil
			if p.Err == nil {
				a.cookies, v.refused = v.firstCookies()
			}
			answered <- a
			answered = nil // an open page should not hold on to it
		},
	}
	// A form's status, redirect and cookie often follow slow work, such as hashing a password.
	described.Config.WaitForFirstRun = r.Method != http.MethodGet && r.Method != http.MethodHead
	if w := v.watched; w != nil {
		described.Watch, described.Config.Loading, described.Config.Warn = w.id, w.uses, w.warn
	}
	return described
}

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
		made = v.request.describe()
	case "_POST", "_FILES":
		if v.body != nil {
			made = map[string]value.Value{"_POST": v.body.Fields, "_FILES": v.body.Files}[name]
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

// use calls a function of static/site/site.js in the browser.
func (v *visit) use(page int, element uint32, function string, arguments ...value.Value) {
	v.session.Use(v.server.options.BasePath+v.server.siteScript.path, page, element, append([]value.Value{value.String(function)}, arguments...)...)
}

func (v *visit) Opened(s *live.Session) { v.session = s }

func (v *visit) Failed(err error) {
	v.server.metrics.Failed(v.request.file, err)
	v.watched.fail(err)
}

func (v *visit) Navigate(how, url string) {
	if v.page.Response == nil {
		v.Settle() // the next page must find the cookie
	}
	v.use(0, 0, how, value.String(url))
}

func (v *visit) Navigated(address string) {
	to, err := url.ParseRequestURI(address)
	if err == nil && !v.page.Moved(&url.URL{Path: to.Path, RawPath: to.RawPath, RawQuery: to.RawQuery}) {
		v.use(0, 0, "reload")
	}
}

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
