package live

import "strings"

// rewriteURL turns a URL of the hvml scheme (section 2.1.19.1), which is
// //HOST/APP/RUNNER/GROUP/PATH, into one of the site. It returns other values as they are.
func (r *Registry) rewriteURL(attribute, url string) string {
	// Other attributes may hold a visitor's text, which must stay as it is.
	if !holdsURL(attribute) {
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
	app, runner := parts[1], parts[2]
	path := strings.TrimLeft(parts[4], `/\`) // or the result could name another host
	if app == "_renderer" && runner == "_builtin" {
		return r.config.BasePath + "/_hvml/assets/" + path
	}
	return r.config.BasePath + "/" + path
}

func holdsURL(attribute string) bool {
	switch attribute {
	case "href", "src", "xlink:href", "poster", "data", "action", "formaction":
		return true
	}
	return false
}
