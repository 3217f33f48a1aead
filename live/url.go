package live

import "strings"

// rewriteURL turns a URL of the hvml scheme (section 2.1.19.1), which is
// //HOST/APP/RUNNER/GROUP/PATH, into one of the site. Other attributes than
// those that load something may hold a visitor's text.
func (r *Registry) rewriteURL(attribute, url string) string {
	switch attribute {
	case "href", "src", "xlink:href", "poster", "data", "action", "formaction":
	default:
		return url
	}
	rest, ok := strings.CutPrefix(url, "hvml://")
	if !ok && !strings.HasPrefix(url, "//localhost/_") {
		return url
	}
	parts := strings.SplitN(strings.TrimPrefix(rest, "//"), "/", 5)
	if len(parts) < 5 {
		return url
	}
	path := strings.TrimLeft(parts[4], `/\`)
	if parts[1] == "_renderer" && parts[2] == "_builtin" {
		return r.config.BasePath + "/_hvml/assets/" + path
	}
	return r.config.BasePath + "/" + path
}
