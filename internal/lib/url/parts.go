package url

import (
	"errors"
	"math"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/idna"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// The marks that each part may hold unescaped, by RFC 3986.
const (
	userMarks  = "%~!$&'()*+,;="
	pathMarks  = userMarks + ":@/"
	queryMarks = pathMarks + "?[]"
)

// maxHostname bounds the conversion to Punycode, which takes quadratic time. DNS
// allows far shorter names than this.
const maxHostname = 1024

// usualPort returns a scheme's default port, or "" if we know none. The URLs of
// a scheme that has one need a host and a path.
func usualPort(scheme string) string {
	switch scheme {
	case "http", "ws":
		return "80"
	case "https", "wss":
		return "443"
	case "ftp":
		return "21"
	}
	return ""
}

// asciiHostname returns a name in Punycode, or an IPv6 address in brackets.
func asciiHostname(name, scheme string) (string, error) {
	address, err := netip.ParseAddr(strings.Trim(name, "[]"))
	if err == nil && address.Is6() && address.Zone() == "" {
		return "[" + address.String() + "]", nil
	}
	isMissing := name == "" && usualPort(scheme) != ""
	if !isMissing && len(name) <= maxHostname {
		profile := idna.New(idna.MapForLookup(), idna.StrictDomainName(false), idna.CheckHyphens(false))
		ascii, err := profile.ToASCII(name)
		if err == nil && escape(ascii, "~") == ascii {
			return ascii, nil
		}
	}
	return "", exc.InvalidValue.New("%.60q is not a hostname", name)
}

// checkedPort returns a port without leading zeros, or "" for none or for the
// scheme's usual one.
func checkedPort(port, scheme string) (string, error) {
	if port == "" {
		return "", nil
	}
	n, err := strconv.ParseUint(port, 10, 16)
	if err != nil {
		return "", exc.InvalidValue.New("%.40q is not a port from 0 to %d", port, math.MaxUint16)
	}
	port = strconv.FormatUint(n, 10)
	if port == usualPort(scheme) {
		return "", nil
	}
	return port, nil
}

// currentName turns the older names of parts into today's.
func currentName(name string) string {
	if name == "host" || name == "user" {
		return name + "name"
	}
	return name
}

// partNames reads argument i as a list of names, or "all" for all of them. The
// others are accepted too, but are not part of "all".
func partNames(c *lib.Call, i int, names []string, others ...string) ([]string, error) {
	words, err := c.Keywords(i, slices.Concat(names, others, []string{"all"})...)
	if slices.Contains(words, "all") {
		return names, nil
	}
	for i, word := range words {
		words[i] = currentName(word)
	}
	return words, err
}

func parse(c *lib.Call) (value.Value, error) {
	names := []string{"scheme", "hostname", "port", "username", "password", "path", "query", "fragment"}
	wanted, err := partNames(c, 1, names, "host", "user")
	if err != nil {
		return nil, err
	}
	if len(wanted) == 0 {
		wanted = names
	}
	decoded, err := partNames(c, 2, []string{"hostname", "path", "query", "fragment"}, "none")
	if err != nil {
		return nil, err
	}
	const segmentSize = 32
	if err := c.Charge(growth*len(c.String(0)) + segmentSize*strings.Count(c.String(0), "/")); err != nil {
		return nil, err
	}
	parts, err := split(c.String(0))
	if err != nil {
		return nil, err
	}
	result := value.NewObject(len(wanted))
	for _, name := range wanted {
		part, err := partValue(name, parts[name], slices.Contains(decoded, name))
		if err != nil || len(wanted) == 1 {
			return part, err
		}
		result.Set(name, part)
	}
	return result, nil
}

// split returns the parts of a URL, encoded.
func split(text string) (map[string]string, error) {
	text, fragment, _ := strings.Cut(strings.TrimSpace(text), "#")
	// A "%" that starts no escape stands for itself, as in a browser, but url.Parse refuses it.
	u, err := url.Parse(escapeLonePercents(text))
	if err != nil {
		return nil, exc.InvalidValue.New("%.60q is not a URL: %.100v", text, errors.Unwrap(err))
	}
	if u.Scheme == "" {
		return nil, exc.InvalidValue.New("%.60q has no scheme", text)
	}
	// RawPath is the path as written, but is empty if EscapedPath would be the same.
	path := u.RawPath
	if path == "" {
		path = u.Opaque + u.EscapedPath()
	}
	if strings.HasPrefix(path, "/") {
		path = withoutDotSegments(path)
	}
	if path == "" && usualPort(u.Scheme) != "" {
		path = "/"
	}
	username, password, _ := strings.Cut(u.User.String(), ":")
	parts := map[string]string{
		"scheme":   u.Scheme,
		"username": username,
		"password": password,
		"path":     escape(path, pathMarks),
		"query":    escape(u.RawQuery, queryMarks),
		"fragment": escape(fragment, queryMarks),
	}
	parts["hostname"], err = asciiHostname(u.Hostname(), u.Scheme)
	if err != nil {
		return nil, err
	}
	parts["port"], err = checkedPort(u.Port(), u.Scheme)
	return parts, err
}

// withoutDotSegments resolves "." and ".." in an absolute path. Unlike path.Clean, it keeps empty
// segments and a final slash, which make a URL another.
func withoutDotSegments(path string) string {
	segments := strings.Split(path[1:], "/")
	var kept []string
	for i, segment := range segments {
		dots := strings.ReplaceAll(strings.ToLower(segment), "%2e", ".")
		if dots != "." && dots != ".." {
			kept = append(kept, segment)
			continue
		}
		if dots == ".." && len(kept) > 0 {
			kept = kept[:len(kept)-1]
		}
		if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	return "/" + strings.Join(kept, "/")
}

func partValue(name, text string, decode bool) (value.Value, error) {
	switch {
	case text == "":
		return value.Null, nil
	case name == "port":
		return value.Number(value.Numerify(value.String(text))), nil
	case !decode:
		return value.String(text), nil
	case name != "hostname":
		return unescape(text, "string", false)
	}
	hostname, err := idna.ToUnicode(text)
	if err != nil {
		return nil, exc.BadEncoding.New("%v", err)
	}
	return value.String(hostname), nil
}

// textParts returns an object's parts as text, under their current names.
func textParts(c *lib.Call, object *value.Object) (map[string]string, error) {
	parts := map[string]string{}
	keys := []string{"scheme", "host", "hostname", "port", "user", "username", "password", "path", "query", "fragment"}
	for _, key := range keys {
		v, _ := object.Get(key)
		if v.Kind() <= value.KindNull {
			continue
		}
		isPortNumber := key == "port" && v.Kind().IsNumeric()
		if v.Kind() != value.KindString && !isPortNumber {
			return nil, exc.InvalidValue.New("%q cannot be %s", key, lib.TypeName(v))
		}
		name := currentName(key)
		parts[name] = value.Stringify(v)
		if err := c.Charge(growth * len(parts[name])); err != nil {
			return nil, err
		}
	}
	return parts, nil
}

func assemble(c *lib.Call) (value.Value, error) {
	parts, err := textParts(c, c.Args[0].(*value.Object))
	if err != nil {
		return nil, err
	}
	scheme := strings.ToLower(parts["scheme"])
	if u, err := url.Parse(scheme + ":"); err != nil || u.Scheme != scheme || scheme == "" {
		return nil, exc.InvalidValue.New("%.40q is not a scheme", scheme)
	}
	authority, err := authorityOf(parts, scheme)
	if err != nil {
		return nil, err
	}
	text := scheme + ":"
	path := escape(parts["path"], pathMarks)
	// Without "//" before it, a path that starts so would be read as a host.
	if authority != "" || scheme == "file" || strings.HasPrefix(path, "//") {
		text += "//" + authority
		if !strings.HasPrefix(path, "/") && (path != "" || usualPort(scheme) != "") {
			text += "/"
		}
	}
	text += path
	text += marked("?", escape(parts["query"], queryMarks))
	text += marked("#", escape(parts["fragment"], queryMarks))
	return value.String(text), nil
}

func authorityOf(parts map[string]string, scheme string) (string, error) {
	hostname, err := asciiHostname(parts["hostname"], scheme)
	if err != nil {
		return "", err
	}
	port, err := checkedPort(parts["port"], scheme)
	user := escape(parts["username"], userMarks) + marked(":", escape(parts["password"], userMarks))
	if user != "" {
		user += "@"
	}
	return user + hostname + marked(":", port), err
}

// marked puts mark before a part that is not empty.
func marked(mark, part string) string {
	if part == "" {
		return ""
	}
	return mark + part
}
