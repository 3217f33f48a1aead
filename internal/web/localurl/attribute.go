package localurl

import (
	"regexp"
	"strings"
)

// MayChange reports whether [Mapper.Attribute] could change a value. It is quick, since it sees every attribute.
// Attributes that are not listed here may hold a visitor's text, which must stay as it is.
func MayChange(attribute, value string) bool {
	switch attribute {
	case "href", "src", "xlink:href", "poster", "data", "action", "formaction", "background":
		return isLocal(value)
	case "style", "srcset", "imagesrcset":
		return mayHoldLocalURL(value)
	}
	return false
}

// Attribute maps the URLs in a value for which [MayChange] is true.
func (m *Mapper) Attribute(tag, attribute, value string) string {
	switch attribute {
	case "style":
		return m.Stylesheet(value)
	case "srcset", "imagesrcset":
		return imageCandidate.ReplaceAllStringFunc(value, m.mapCandidate)
	}
	return m.mapURL(value, tag == "base")
}

// imageCandidate matches one item of a srcset: a URL, which may have commas inside, and then its size if it has one.
var imageCandidate = regexp.MustCompile(`[^\s,](\S*[^\s,])?(\s[^,]*)?`)

func (m *Mapper) mapCandidate(candidate string) string {
	address := candidate
	if end := strings.IndexAny(candidate, " \t\r\n\f"); end >= 0 {
		address = candidate[:end]
	}
	return m.mapURL(address, false) + candidate[len(address):]
}
