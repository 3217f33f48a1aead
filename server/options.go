package server

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"path"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/hvml-live/hvml/internal/web/cluster"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// Options configures a server. The zero Options is safe for the open internet.
type Options struct {
	// Interp configures the programs. Its Log is the server's too. They may read
	// the site; set Permissions.SiteDir if that is a folder.
	Interp interp.Options
	Limits Limits
	// BasePath is the prefix under which browsers see the site, such as "/app".
	BasePath string
	// Origins are the site's public origins, such as "https://example.org", if
	// a proxy changes the Host header.
	Origins []string
	// TrustedProxies may say who the visitor is, and what they asked for, in
	// X-Forwarded-For, X-Forwarded-Proto and X-Forwarded-Host.
	TrustedProxies []netip.Prefix
	// Index, if set, is the only program, and is served at "/".
	Index string
	// RendererAssets holds what the URLs hvml://…/_renderer/_builtin/-/… name.
	RendererAssets fs.FS
	// Dev turns on hot reload, which needs Interp.Permissions.SiteDir. It shows
	// errors with their source to every visitor.
	Dev bool
	// Secret keys $_SESSION's cookie, and has at least 32 characters. Without it
	// a key is kept in the data folder or, if there is none, in memory.
	Secret string
	// Variables, if set, gives the page for a request further variables, such
	// as the user that middleware has found.
	Variables func(*http.Request) map[string]value.Value
	// Metrics, if set, takes the hvml_* metrics. Servers may share one.
	Metrics prometheus.Registerer
	// Cluster is for the hvml command, and is not supported for other use.
	Cluster cluster.Node
}

// checked fills in the defaults, and refuses options that cannot work.
func (o Options) checked() (_ Options, err error) {
	o.Interp.Log = cmp.Or(o.Interp.Log, slog.Default())
	o.BasePath = strings.TrimSuffix(path.Clean("/"+o.BasePath), "/")
	if strings.ContainsAny(o.BasePath, "?#%\\ ") {
		return o, fmt.Errorf("the base path %q must be a plain path such as /app", o.BasePath)
	}
	for _, origin := range o.Origins {
		if u, err := url.Parse(origin); err != nil || u.Host == "" || strings.Trim(u.Path, "/") != "" {
			return o, fmt.Errorf("the origin %q must look like https://example.org", origin)
		}
	}
	if o.Dev && o.Interp.Permissions.SiteDir == "" {
		return o, errors.New("dev mode needs a site that is a folder")
	}
	o.Limits, err = o.Limits.checked()
	return o, err
}
