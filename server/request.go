package server

import (
	"cmp"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/language"

	"github.com/hvml-live/hvml/internal/web/form"
	"github.com/hvml-live/hvml/internal/web/login"
	"github.com/hvml-live/hvml/interp/value"
)

// A request is the part of an [http.Request] that an open page keeps, in order to
// build $_SERVER and the like when a program first reads them.
type request struct {
	method   string
	uri      string
	query    string
	host     string
	remote   string // the visitor's address
	protocol string
	secure   bool
	header   http.Header
	arrived  time.Time
	file     string // the program that answers
}

func (s *Server) requestOf(r *http.Request, file string) request {
	return request{
		method:   r.Method,
		uri:      r.URL.RequestURI(),
		query:    r.URL.RawQuery,
		host:     r.Host,
		remote:   r.RemoteAddr,
		protocol: r.Proto,
		secure:   s.isSecure(r),
		header:   r.Header,
		arrived:  time.Now(),
		file:     file,
	}
}

// requestData builds $REQ: the query's fields, then the form's, then the path's.
func requestData(r *http.Request, posted value.Value, found route) value.Value {
	data := form.Query(r.URL.RawQuery)
	if fields, ok := posted.(*value.Object); ok {
		for name, v := range fields.All() {
			data.Set(name, v)
		}
	}
	for _, param := range found.params {
		data.Set(param.name, value.String(form.Text(param.value)))
	}
	return data
}

// cookies builds $_COOKIE, without the login's.
func (r *request) cookies() value.Value {
	object := value.NewObject(0)
	for _, c := range (&http.Request{Header: r.header}).Cookies() {
		if _, repeated := object.Get(c.Name); !repeated && !login.IsCookie(c.Name) {
			object.Set(c.Name, value.String(c.Value))
		}
	}
	return object
}

// serverVariable builds $_SERVER, with CGI's names.
func (r *request) serverVariable() value.Value {
	object := value.NewObject(16)
	set := func(name, text string) { object.Set(name, value.String(form.Text(text))) }
	for _, name := range slices.Sorted(maps.Keys(r.header)) {
		// Names with "_" are left out: a visitor's X_User would look like the X-User
		// that a proxy vouches for.
		if name != "Cookie" && !strings.Contains(name, "_") {
			set("HTTP_"+strings.ToUpper(strings.ReplaceAll(name, "-", "_")), strings.Join(r.header[name], ", "))
		}
	}
	scheme := "http"
	if r.secure {
		scheme = "https"
	}
	address, port, _ := net.SplitHostPort(r.remote)
	set("HTTP_HOST", r.host)
	set("REQUEST_METHOD", r.method)
	set("REQUEST_URI", r.uri)
	set("REQUEST_SCHEME", scheme)
	set("QUERY_STRING", r.query)
	set("SCRIPT_NAME", "/"+r.file)
	set("SERVER_PROTOCOL", r.protocol)
	set("REMOTE_ADDR", cmp.Or(address, r.remote))
	set("REMOTE_PORT", port)
	set("CONTENT_TYPE", r.header.Get("Content-Type"))
	set("CONTENT_LENGTH", r.header.Get("Content-Length"))
	return object
}

// localeOf returns the visitor's first language, such as "fr_CA".
func localeOf(r *http.Request) string {
	const (
		fallback = "en_US"
		longest  = 256
	)
	accepted := r.Header.Get("Accept-Language")
	if accepted == "" || len(accepted) > longest {
		return fallback
	}
	tags, _, err := language.ParseAcceptLanguage(accepted)
	if err != nil || len(tags) == 0 {
		return fallback
	}
	base, _ := tags[0].Base()
	region, confidence := tags[0].Region()
	if confidence == language.No {
		return fallback
	}
	return base.String() + "_" + region.String()
}
