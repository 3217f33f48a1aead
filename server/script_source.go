package server

import (
	"io/fs"
	"net/url"
	"strings"

	"github.com/hvml-live/hvml/internal/web/localurl"
)

// maxScriptSource bounds what is read of a page's script, since its program waits meanwhile.
const maxScriptSource = 8 << 20

// ReadScript implements live.Owner.
func (v *visit) ReadScript(base, src string) []byte {
	origin := v.Origin()
	address, err := url.Parse(origin + v.request.uri)
	for _, reference := range []string{base, src} {
		if err == nil {
			address, err = address.Parse(reference)
		}
	}
	if err != nil || address.Scheme+"://"+address.Host != origin {
		return nil
	}
	path := strings.TrimPrefix(address.Path, v.server.options.BasePath+"/")
	path = "/" + strings.TrimPrefix(path, "/")

	files := v.server.site
	name, isAsset := strings.CutPrefix(path, localurl.AssetsPath)
	if isAsset {
		files = v.server.options.RendererAssets
	} else {
		name = path[1:]
	}
	if files == nil || !isPublicPath(name) {
		return nil
	}
	if info, err := fs.Stat(files, name); err != nil || !info.Mode().IsRegular() || info.Size() > maxScriptSource {
		return nil
	}
	code, _ := fs.ReadFile(files, name) // what cannot be read names nothing
	return code
}
