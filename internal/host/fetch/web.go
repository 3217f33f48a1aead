package fetch

import (
	"cmp"
	"context"
	"errors"
	"mime"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

const userAgent = "hvml"

// web is the source for an http: or https: URL.
type web struct {
	url    *url.URL
	method string
	header http.Header
	body   string
}

func newWeb(ref, method string, raw bool, params value.Value) (source, error) {
	u, err := markup.ParseURL(ref)
	if err == nil && u.Hostname() == "" {
		err = errors.New("it has no host")
	}
	if err != nil {
		return nil, badURL(ref, err)
	}
	w := &web{url: u, method: method, header: http.Header{}}
	if params.Kind() > value.KindNull {
		if raw {
			err = w.setRaw(params)
		} else {
			err = w.setParams(params)
		}
	}
	u.RawQuery = markup.EscapeQuery(u.RawQuery)
	return w, err
}

func (w *web) String() string {
	return (&url.URL{Scheme: w.url.Scheme, Host: w.url.Host, Path: w.url.Path}).String()
}

func (w *web) load(ctx context.Context, view *host.View, read readFunc) (*Resource, error) {
	request, err := http.NewRequestWithContext(ctx, w.method, w.url.String(), strings.NewReader(w.body))
	if err != nil {
		return nil, err
	}
	request.Header = w.header.Clone()
	if request.Header.Get("User-Agent") == "" {
		request.Header.Set("User-Agent", userAgent)
	}
	client := view.HTTPClient()
	client.CheckRedirect = checkRedirect
	response, err := client.Do(request)
	if exc.ExternalFailure.Is(err) || exc.NoData.Is(err) {
		return nil, exc.RequestFailed.New("%v", withoutURL(err))
	}
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if status := response.StatusCode; status >= http.StatusMultipleChoices {
		return nil, statusException(status).New("the server answered %d %s", status, http.StatusText(status))
	}
	final := response.Request.URL
	if w.method == http.MethodHead || response.StatusCode == http.StatusNoContent {
		return &Resource{URL: final.Redacted(), MediaType: "text/plain"}, nil
	}
	body, err := read(response.Body, response.ContentLength)
	if err != nil {
		return nil, err
	}
	mediaType, params, _ := mime.ParseMediaType(response.Header.Get("Content-Type"))
	if mediaType == "" {
		mediaType = MediaType(final.Path, body)
	}
	return &Resource{URL: final.Redacted(), MediaType: mediaType, Body: body, charset: params["charset"]}, nil
}

// checkRedirect drops the author's headers and the Referer when a redirect goes
// to another origin, because either may hold a key. They stay dropped if the
// chain comes back to the first origin, since a stranger chose that address.
func checkRedirect(next *http.Request, earlier []*http.Request) error {
	const most = 10
	if len(earlier) >= most {
		return exc.RequestFailed.New("stopped after %d redirects", most)
	}
	isElsewhere := func(r *http.Request) bool { return originOf(r.URL) != originOf(next.URL) }
	if !slices.ContainsFunc(earlier, isElsewhere) {
		return nil
	}
	contentType := next.Header.Get("Content-Type")
	next.Header = http.Header{"User-Agent": {userAgent}}
	// A 307 or 308 repeats the body, which cannot be read without its type.
	if contentType != "" && next.ContentLength > 0 {
		next.Header.Set("Content-Type", contentType)
	}
	return nil
}

func originOf(u *url.URL) string {
	usualPort := "80"
	if u.Scheme == "https" {
		usualPort = "443"
	}
	return u.Scheme + "://" + net.JoinHostPort(strings.ToLower(u.Hostname()), cmp.Or(u.Port(), usualPort))
}

func statusException(status int) exc.Name {
	switch status {
	case http.StatusUnauthorized:
		return exc.Unauthorized
	case http.StatusForbidden:
		return exc.AccessDenied
	case http.StatusNotFound:
		return exc.NotFound
	case http.StatusMethodNotAllowed:
		return exc.NotAllowed
	case http.StatusNotAcceptable:
		return exc.NotAcceptable
	case http.StatusRequestTimeout, http.StatusGatewayTimeout:
		return exc.Timeout
	case http.StatusConflict:
		return exc.Conflict
	case http.StatusGone:
		return exc.Gone
	case http.StatusPreconditionFailed:
		return exc.UnmetPrecondition
	case http.StatusRequestEntityTooLarge:
		return exc.TooLarge
	case http.StatusRequestURITooLong:
		return exc.TooLong
	case http.StatusTooEarly:
		return exc.TooEarly
	case http.StatusTooManyRequests:
		return exc.TooMany
	case http.StatusUnavailableForLegalReasons:
		return exc.UnavailableLegally
	case http.StatusNotImplemented:
		return exc.NotImplemented
	case http.StatusServiceUnavailable:
		return exc.NotReady
	}
	return exc.RequestFailed
}
