package charset

import (
	"bytes"
	"regexp"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

var (
	xmlDeclaration   = regexp.MustCompile(`^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']`)
	charsetInContent = regexp.MustCompile(`(?i)charset\s*=\s*["']?([^\s"';]+)`)
)

// declared returns the encoding that a document names in itself, or "".
func declared(data []byte, mediaType string) string {
	isXML := strings.HasSuffix(mediaType, "/xml") || strings.HasSuffix(mediaType, "+xml")
	switch {
	case !isXML && mediaType != "text/html":
		return ""
	case bytes.HasPrefix(data, []byte("<\x00?\x00")):
		return "utf-16le"
	case bytes.HasPrefix(data, []byte("\x00<\x00?")):
		return "utf-16be"
	}
	label := ""
	if !isXML {
		label = inHead(data)
	}
	if match := xmlDeclaration.FindSubmatch(data); label == "" && match != nil {
		label = string(match[1])
		if strings.HasSuffix(strings.ToLower(label), "ascii") {
			return "utf-8" // to XML this is no name for windows-1252
		}
	}
	_, name, _ := lookup(label)
	switch name {
	case "utf-16le", "utf-16be", "utf-32le", "utf-32be":
		return "utf-8" // or the declaration could not have been read byte by byte
	case "x-user-defined":
		return "windows-1252"
	}
	return label
}

// inHead returns the first known encoding that a meta element names. Like a browser, it looks through the first 1024
// bytes, and further for as long as the head lasts.
func inHead(data []byte) string {
	const prescan = 1024
	tokens := html.NewTokenizer(bytes.NewReader(data))
	inBody := false
	for offset := 0; offset < prescan || !inBody; {
		kind := tokens.Next()
		if kind == html.ErrorToken {
			break
		}
		offset += len(tokens.Raw())
		if kind != html.StartTagToken && kind != html.SelfClosingTagToken {
			continue
		}
		tag := tokens.Token()
		switch tag.DataAtom {
		case atom.Meta:
			if label, _ := InMeta(tag.Attr); isKnown(label) {
				return label
			}
		case atom.Html, atom.Head, atom.Title, atom.Base, atom.Link, atom.Style, atom.Script, atom.Noscript:
		default:
			inBody = true
		}
	}
	return ""
}

func isKnown(label string) bool {
	_, _, err := lookup(label)
	return err == nil
}

// InMeta returns the encoding that a meta element's attributes name, and the attribute that has it, or nil.
func InMeta(attrs []html.Attribute) (label string, in *html.Attribute) {
	var content *html.Attribute
	isContentType := false
	for i, a := range attrs {
		switch a.Key {
		case "charset":
			return strings.TrimSpace(a.Val), &attrs[i]
		case "content":
			content = &attrs[i]
		case "http-equiv":
			isContentType = strings.EqualFold(a.Val, "content-type")
		}
	}
	if isContentType && content != nil {
		if match := charsetInContent.FindStringSubmatch(content.Val); match != nil {
			return match[1], content
		}
	}
	return "", nil
}
