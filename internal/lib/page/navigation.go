package page

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// within returns a path without the base path.
func (p *Page) within(path string) string {
	return "/" + strings.TrimPrefix(strings.TrimPrefix(path, p.Base), "/")
}

// resolve reads a URL as a browser would, with two differences: "/" is the site's
// root rather than the host's, and only a URL with a scheme can lead to another host.
func (p *Page) resolve(address value.Value) (*url.URL, error) {
	text := markup.URL(address)
	ref, err := markup.ParseURL(text)
	switch {
	case err != nil || len(text) > 8<<10:
		return nil, exc.InvalidValue.New("%.80q is not a URL", text)
	case (ref.Scheme == "http" || ref.Scheme == "https") && ref.Host != "":
		return ref, nil
	case ref.Scheme != "" || ref.Host != "":
		return nil, exc.InvalidValue.New("%.80q is neither a path nor an http(s) URL", text)
	case strings.HasPrefix(ref.Path, "/"):
		ref.RawPath = p.Base + ref.EscapedPath()
		ref.Path = p.Base + ref.Path
	}
	to := p.URL.ResolveReference(ref)
	if strings.HasPrefix(to.Path, "//") {
		return nil, exc.InvalidValue.New("%.80q would lead to another host", text)
	}
	return to, nil
}

func (p *Page) redirect(c *lib.Call) error {
	to, err := p.resolve(c.Arg(0))
	if err != nil {
		return err
	}
	status := int(c.IntOr(1, http.StatusSeeOther))
	if !slices.Contains([]int{301, 302, 303, 307, 308}, status) {
		return exc.InvalidValue.New("%d is not the status of a redirect", status)
	}
	if p.Response != nil {
		p.Response.Status = status
		p.Response.Location = to.String()
	} else {
		p.Visit.Navigate("go", to.String())
	}
	return exc.Exit()
}

// move is both push and replace; the browser is told which by the method's name.
func (p *Page) move(c *lib.Call) error {
	to, err := p.resolve(c.Arg(0))
	if err != nil {
		return err
	}
	if to.Host != "" {
		return exc.InvalidValue.New("only a redirect can go to another host")
	}
	if query, ok := c.Arg(1).(*value.Object); ok {
		if err := meter.Measure(c, query); err != nil {
			return err
		}
		to.RawQuery = encodeQuery(query)
	}
	if to.String() != p.URL.String() {
		p.URL = to
		p.Visit.Navigate(c.Method.Name, to.String())
	}
	return nil
}

// encodeQuery leaves out empty fields, and repeats one for each member of an array.
func encodeQuery(query *value.Object) string {
	var pairs []string
	for name, v := range query.All() {
		list, ok := v.(*value.Array)
		if !ok {
			list = value.NewArray(v)
		}
		for item := range list.Values() {
			text := value.Stringify(item)
			isNothing := item.Kind() == value.KindUndefined || item.Kind() == value.KindNull
			if text != "" && !isNothing {
				pairs = append(pairs, url.QueryEscape(name)+"="+url.QueryEscape(text))
			}
		}
	}
	return strings.Join(pairs, "&")
}
