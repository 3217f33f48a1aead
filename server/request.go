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

// A request is what a page keeps of the one that started it.
type request struct {
	method, uri, query, host, remote, protocol, file string
	secure                                           bool
	header                                           http.Header
	arrived                                          time.Time
}

func (s *Server) requestOf(r *http.Request, file string) request {
	// Behind a proxy that ends TLS, the public origin says what the browser sees.
	schemes := listed(r.Header["X-Forwarded-Proto"])
	secure := r.TLS != nil || len(schemes) > 0 && schemes[len(schemes)-1] == "https" || len(s.options.Origins) > 0 &&
		!slices.ContainsFunc(s.options.Origins, func(origin string) bool { return !strings.HasPrefix(origin, "https:") })
	return request{
		method: r.Method, uri: r.URL.RequestURI(), query: r.URL.RawQuery, host: r.Host, remote: r.RemoteAddr,
		protocol: r.Proto, file: file, secure: secure, header: r.Header, arrived: time.Now(),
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
		data.Set(param[0], value.String(form.Text(param[1])))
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

// describe builds $_SERVER, with CGI's names.
func (r *request) describe() value.Value {
	object := value.NewObject(16)
	set := func(name, text string) { object.Set(name, value.String(form.Text(text))) }
	for _, name := range slices.Sorted(maps.Keys(r.header)) {
		// X_User must not pass for the X-User that a proxy vouches for.
		if name != "Cookie" && !strings.Contains(name, "_") {
			set("HTTP_"+strings.ToUpper(strings.ReplaceAll(name, "-", "_")), strings.Join(r.header[name], ", "))
		}
	}
	address, port, _ := net.SplitHostPort(r.remote)
	set("HTTP_HOST", r.host)
	set("REQUEST_METHOD", r.method)
	set("REQUEST_URI", r.uri)
	set("REQUEST_SCHEME", map[bool]string{true: "https", false: "http"}[r.secure])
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
	const fallback, longest = "en_US", 256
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
