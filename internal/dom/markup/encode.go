package markup

import (
	"html"
	"strings"
)

// blockedURL stands in for a URL that would run code.
const blockedURL = "about:invalid#blocked"

// Content returns s as the text of an element with that tag.
func Content(tag string, s *String) string {
	switch {
	case len(s.Holes) == 0:
		return s.String()
	case tag == "script":
		return Script(s)
	case tag == "style":
		return style(s, false)
	}
	return s.String()
}

// A syntax is the language of an attribute's value.
type syntax uint8

const (
	inText syntax = iota
	inScript
	inStyle
	inHTML
	inLink
	inLinkList
	inAnimation // which can set a link's address
	inMeta      // which can hold the address of a refresh
)

func syntaxOf(tag, name string) syntax {
	switch name {
	case "style":
		return inStyle
	case "srcdoc":
		return inHTML
	case "href", "src", "action", "formaction", "xlink:href", "data", "poster", "cite", "background", "ping":
		return inLink
	case "srcset", "imagesrcset":
		return inLinkList
	case "content":
		if tag == "meta" {
			return inMeta
		}
	case "to", "from", "values", "by":
		if tag == "set" || tag == "animate" {
			return inAnimation
		}
	}
	if strings.HasPrefix(name, "on") {
		return inScript
	}
	return inText
}

// IsVerbatim reports whether [Attribute] changes no value of an attribute.
func IsVerbatim(tag, name string) bool { return syntaxOf(tag, name) == inText }

// IsPath reports whether an attribute that the author began with start is a
// link to a path. [Attribute] then changes only a value that [Hole.MayChangeURL].
func IsPath(tag, name, start string) bool {
	return syntaxOf(tag, name) == inLink && strings.ContainsAny(start, "/#") && !isScriptURL(start)
}

func isScriptURL(text string) bool { return strings.HasPrefix(squeezed(text), "javascript:") }

// Attribute returns s as the value of an attribute, whose name is in lower case.
func Attribute(tag, name string, s *String) string {
	if len(s.Holes) == 0 {
		return s.String()
	}
	switch syntaxOf(tag, name) {
	case inScript:
		return Script(s)
	case inStyle:
		isOneValue := len(s.Holes) == 1 && s.Len() == len(s.Holes[0].Text)
		return style(s, isOneValue)
	case inHTML:
		return s.Join(func(_ int, h Hole) string { return html.EscapeString(h.Text) })
	case inLink:
		return link(s, tag == "img" || tag == "image" || tag == "source" || tag == "video" || tag == "audio")
	case inMeta:
		return metaContent(s)
	case inLinkList:
		return buildURL(s, true)
	case inAnimation:
		if strings.Contains(squeezed(s.String()), "script:") {
			return blockedURL
		}
	}
	return s.String()
}

// link is [URL] for an attribute. It blocks a scheme that runs code unless the author wrote it. A data: URL is allowed
// for media, such as an image, where it runs none.
func link(s *String, media bool) string {
	if isScriptURL(s.Shape.Parts[0]) {
		return Script(s)
	}
	text := buildURL(s, false)
	if authored := s.Shape.Parts[0]; strings.ContainsAny(authored, ":/?#") {
		return text // the author has settled the scheme, or that there is none
	}
	scheme, _, found := strings.Cut(text, ":")
	scheme = squeezed(scheme)
	if found && (scheme == "javascript" || scheme == "vbscript" || scheme == "data" && !media) {
		return blockedURL
	}
	return text
}

// squeezed returns text as a browser reads a scheme: in lower case, without spaces and control characters.
func squeezed(text string) string {
	return strings.ToLower(strings.Map(func(r rune) rune {
		if r <= ' ' {
			return -1
		}
		return r
	}, text))
}
