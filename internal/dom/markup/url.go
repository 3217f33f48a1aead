package markup

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/hvml-live/hvml/interp/value"
)

// URL returns v as a URL in which each value that was put in stays text: it
// cannot end the host, the path or the field of the query that it stands in.
// Links, redirects, the history and `from` all get their URLs here.
//
// Left alone are a value that is a whole URL or a whole query, the slashes of
// a path, and what is encoded already.
func URL(v value.Value) string {
	if s, ok := v.(value.String); ok {
		return string(s)
	}
	return buildURL(Of(v), false)
}

// buildURL is [URL] for one URL or, as in `srcset`, for a list of them.
func buildURL(s *String, isList bool) string {
	if !slices.ContainsFunc(s.Holes, Hole.MayChangeURL) {
		return s.String()
	}
	b := urlBuilder{isList: isList}
	b.addString(s, "")
	return b.finished.String() + b.current()
}

// refreshStart matches what precedes the URL in the content of <meta http-equiv="refresh">.
var refreshStart = regexp.MustCompile(`(?i)^\s*[\d.]+\s*[;,]\s*url\s*=\s*`)

// metaContent is [URL] for the content of a `meta` element that has a URL, and changes no other.
func metaContent(s *String) string {
	delay := refreshStart.FindString(s.Shape.Parts[0])
	if delay == "" {
		return s.String()
	}
	parts := slices.Clone(s.Shape.Parts)
	parts[0] = parts[0][len(delay):]
	return delay + buildURL((&Shape{Parts: parts}).With(s.Holes), false)
}

// ExtendedLink returns a link's old value with v after it, in which v's values stay text. It returns nil
// if the attribute is no link, or v has no values in it.
func ExtendedLink(tag, attribute, old string, v value.Value) *String {
	s, ok := v.(*String)
	if !ok || len(s.Holes) == 0 || syntaxOf(tag, attribute) != inLink {
		return nil
	}
	// The old value is a whole URL, and stays a value so that its scheme is checked again.
	parts := append([]string{""}, s.Shape.Parts...)
	return (&Shape{Parts: parts}).With(append([]Hole{{Text: old, Encoded: true}}, s.Holes...))
}

// MayChangeURL reports whether there is any place in a URL where h cannot be
// written as it is. An empty value counts, because it can bring two slashes together.
func (h Hole) MayChangeURL() bool {
	for _, c := range []byte(h.Text) {
		if !isUnreserved(c) {
			return true
		}
	}
	return h.Text == ""
}

// A urlPart is where in a URL the next character will land.
type urlPart uint8

const (
	inPath urlPart = iota
	inHost
	inQuery
	inFragment
)

// A urlBuilder writes a URL from left to right. How it encodes a value depends on what it has written so far, and on
// the author's text after the value, which its methods call next.
type urlBuilder struct {
	isList   bool            // it writes several URLs with space between them, as in `srcset`
	finished strings.Builder // the earlier URLs of a list
	url      strings.Builder // the one that is being written

	authored    bool // the author has written some of this URL
	pathEscaped bool // a value in the path has been changed
}

// addString adds the author's parts and the values between them. Next is what
// the author wrote after s, if s is itself a value.
func (b *urlBuilder) addString(s *String, next string) {
	parts := s.Shape.Parts
	b.addAuthored(parts[0])
	for i, h := range s.Holes {
		following := parts[i+1]
		if following == "" && i == len(s.Holes)-1 {
			following = next
		}
		b.addValue(h, following)
		b.addAuthored(parts[i+1])
	}
}

func (b *urlBuilder) addAuthored(text string) {
	if b.isList {
		if end := strings.LastIndexAny(text, " \t\n"); end >= 0 {
			b.finished.WriteString(b.current() + text[:end+1])
			b.url.Reset()
			b.authored = false
			b.pathEscaped = false
			text = text[end+1:]
		}
	}
	b.authored = b.authored || strings.TrimSpace(text) != ""
	b.write(text)
}

func (b *urlBuilder) write(text string) {
	// With a path of "/evil.example", "/$path" would name another host. "/.//evil.example" is a path on this one.
	if b.url.String() == "/" && strings.HasPrefix(text, "/") {
		b.url.WriteString("./")
	}
	b.url.WriteString(text)
}

// current returns the URL that is being written. A file's path is decoded only if every "%" in it starts an escape, so
// once a value has brought escapes into the path, a lone "%" beside them is escaped too.
func (b *urlBuilder) current() string {
	text := b.url.String()
	if !b.pathEscaped {
		return text
	}
	end := strings.IndexAny(text+"?", "?#")
	return escape(text[:end], func(i int) bool { return text[i] == '%' && !startsWithEscape(text[i:end]) }) + text[end:]
}

func (b *urlBuilder) part() urlPart {
	text := b.url.String()
	switch {
	case strings.Contains(text, "?"): // also after "#", where scripts keep queries of their own
		return inQuery
	case strings.Contains(text, "#"):
		return inFragment
	}
	scheme, host, found := strings.Cut(text, "//")
	hasHost := found && !strings.Contains(scheme, "/") && (scheme == "" || strings.HasSuffix(scheme, ":"))
	if hasHost && !strings.Contains(host, "/") && !strings.EqualFold(scheme, "file:") {
		return inHost
	}
	return inPath
}

// addValue adds h, after which the author wrote next.
func (b *urlBuilder) addValue(h Hole, next string) {
	part := b.part()
	switch {
	case h.Encoded:
		b.write(h.Text)
	case b.isWhole(h, part, next):
		if inner := h.inner(); inner != nil {
			b.addString(inner, next)
		} else {
			b.write(h.Text)
		}
	case part == inQuery:
		b.addToQuery(h, next)
	case part == inFragment:
		b.write(b.escapeText(h.Text, ""))
	case part == inHost && (continuesHost(next) || !strings.HasPrefix(h.Text, "/")):
		b.write(b.escapeText(h.Text, `/?#@\ `))
	default:
		escaped := b.escapeText(h.Text, `?#\`)
		b.pathEscaped = b.pathEscaped || escaped != h.Text
		b.write(escaped)
	}
}

// isWhole reports whether h stands for a URL, or for all the rest of one, and so must not be encoded.
func (b *urlBuilder) isWhole(h Hole, part urlPart, next string) bool {
	before := b.url.String()
	continuesPath := startsWithAny(next, "/.-_")
	switch {
	case !b.authored: // "$url", "$base$path" and "$site/about", but not "$name/edit"
		return part != inPath || !continuesPath || strings.Contains(h.Text, "://") || hasQuery(h.Text)
	case part == inHost: // "https://$host/about" and "https://example.org$path"
		startsHost := strings.HasSuffix(before, "//")
		return startsHost && !continuesHost(next) || startsWithAny(h.Text, "/?") && endsField(next)
	case part != inPath || !endsField(next):
		return false
	case h.inner() != nil && slices.ContainsFunc(h.inner().Shape.Parts, hasQuery): // the author wrote that query
		return true
	}
	// "/list/$query" and "/page$anchor", where the author wrote the "?" or "#" of the value. A "#" straight after
	// a slash is more likely a hashtag.
	start := h.authoredStart()
	startsQuery := strings.HasPrefix(start, "?") && (hasQuery(h.Text) || h.inner() != nil)
	if startsQuery || strings.HasPrefix(start, "#") && !strings.HasSuffix(before, "/") {
		return true
	}
	// "/list$query" and "/old$address", but never "/tag/$name".
	endsInName := before != "" && isAlphanumeric(before[len(before)-1])
	return endsInName && startsWithAny(h.Text, "/?") && hasQuery(h.Text)
}

// addToQuery adds h as one name or value of a query, unless it stands for whole fields, as in "/list?$query".
func (b *urlBuilder) addToQuery(h Hole, next string) {
	before := b.url.String()
	inner := h.inner()
	startsField := strings.HasSuffix(before, "?") || strings.HasSuffix(before, "&")
	hasFlags := strings.Contains(h.Text, "&") && !strings.ContainsAny(h.Text, "# ")
	isFields := startsField && endsField(next) && (strings.Contains(h.Text, "=") || hasFlags || isEncoded(h.Text))
	start := h.authoredStart()
	addsField := !startsField && strings.HasPrefix(start, "&") && strings.Contains(start, "=")
	switch {
	case inner != nil && (isFields || isEncodedValue(inner) || addsField):
		b.addString(inner, next)
	case isFields || addsField:
		b.write(escape(h.Text, func(i int) bool { return h.Text[i] <= ' ' || h.Text[i] == '#' }))
	default:
		b.write(escape(h.Text, func(i int) bool { return !isUnreserved(h.Text[i]) }))
	}
}

// isEncodedValue reports whether s is one value that was put together from what $URL encoded.
func isEncodedValue(s *String) bool {
	return slices.ContainsFunc(s.Holes, func(h Hole) bool { return h.Encoded }) &&
		!slices.ContainsFunc(s.Shape.Parts, func(part string) bool { return strings.ContainsAny(part, "/?#&=") })
}

// escapeText percent-encodes the characters in marks, and those that a browser would drop or decode. Other spaces and
// letters can stay, since whoever uses the URL encodes those.
func (b *urlBuilder) escapeText(text, marks string) string {
	if !isEncoded(text) {
		marks += "%"
	}
	if b.isList {
		marks += " "
	}
	return escape(text, func(i int) bool {
		c := text[i]
		return c < ' ' || c == 0x7f || c == ' ' && i == len(text)-1 || strings.IndexByte(marks, c) >= 0
	})
}

// isEncoded guesses whether text is percent-encoded already: it has escapes, and none is of a character that encoders
// leave alone. The guess is needed because what $URL encoded is a plain string once it has been stored or joined.
func isEncoded(text string) bool {
	if !strings.Contains(text, "%") {
		return false
	}
	decoded, err := url.PathUnescape(text)
	if err != nil || !utf8.ValidString(decoded) {
		return false
	}
	for i := range len(text) {
		if text[i] != '%' {
			continue
		}
		if c, _ := url.PathUnescape(text[i : i+3]); isAlphanumeric(c[0]) || c == "." {
			return false
		}
	}
	return true
}

// ParseURL is [url.Parse], but encodes spaces and the like as a browser would.
// Given a path that has those, net/url forgets which of its slashes were encoded.
func ParseURL(text string) (*url.URL, error) {
	u, err := url.Parse(text)
	if err != nil {
		return nil, err
	}
	u.RawPath = escapeUnsafe(u.RawPath, "\"<>\\^`{|}")
	u.RawQuery = EscapeQuery(u.RawQuery)
	return u, nil
}

// EscapeQuery encodes what may not stand in the query of a request, and no more.
func EscapeQuery(query string) string { return escapeUnsafe(query, `"#<>`) }

func escapeUnsafe(text, marks string) string {
	return escape(text, func(i int) bool {
		return text[i] <= ' ' || text[i] > '~' || strings.IndexByte(marks, text[i]) >= 0
	})
}

// escape percent-encodes the bytes at the chosen indexes.
func escape(text string, chosen func(i int) bool) string {
	const hex = "0123456789ABCDEF"
	var out []byte
	copied := 0
	for i := range len(text) {
		if chosen(i) {
			out = append(out, text[copied:i]...)
			out = append(out, '%', hex[text[i]>>4], hex[text[i]&15])
			copied = i + 1
		}
	}
	if out == nil {
		return text
	}
	return string(out) + text[copied:]
}

func startsWithEscape(text string) bool {
	_, err := url.PathUnescape(text[:min(3, len(text))])
	return err == nil
}

// hasQuery reports whether text has a "?" with a field after it.
func hasQuery(text string) bool {
	_, query, _ := strings.Cut(text, "?")
	return strings.Contains(query, "=")
}

func continuesHost(next string) bool { return next != "" && !startsWithAny(next, "/?#") }

func endsField(next string) bool { return next == "" || startsWithAny(next, "&#") }

func startsWithAny(text, marks string) bool {
	return text != "" && strings.IndexByte(marks, text[0]) >= 0
}

func isAlphanumeric(c byte) bool {
	return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9'
}

func isUnreserved(c byte) bool {
	return isAlphanumeric(c) || c == '-' || c == '_' || c == '.' || c == '~'
}
