package fetch

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/charset"
	"github.com/hvml-live/hvml/internal/lang/exc"
)

// Resource is what was loaded.
type Resource struct {
	URL  string // after redirects
	Path string // for a file
	// MediaType is in lower case and has no parameters.
	MediaType string
	Body      []byte
	// Trusted is set for the author's own files, and never for what came from
	// the network, the data folder or a command.
	Trusted bool

	distrust string // why a file is not trusted
	charset  string // from the response's Content-Type
}

// IsFromWeb reports whether the resource is an HTTP response.
func (r *Resource) IsFromWeb() bool { return strings.HasPrefix(schemeOf(r.URL), "http") }

// Distrust says why the resource is not trusted, in words that follow its name.
func (r *Resource) Distrust() string { return cmp.Or(r.distrust, "is not among the site's own files") }

// Text decodes the body by its byte-order mark, or else by the response's charset, or else by what an HTML or XML
// document declares, or else as UTF-8.
func (r *Resource) Text() (string, error) {
	text, err := charset.Decode(r.Body, r.MediaType, r.charset)
	if err != nil {
		return "", exc.BadEncoding.New("%s: %v", r.name(), err)
	}
	return text, nil
}

// nullIfEmpty turns an empty response that claims to be JSON, as many after a
// DELETE do, into null. An empty JSON file is still an error.
func (r *Resource) nullIfEmpty() {
	isJSON := r.MediaType == "application/json" || strings.HasSuffix(r.MediaType, "+json")
	if !isJSON || r.Path != "" {
		return
	}
	if len(bytes.Trim(r.Body, " \t\r\n"+charset.ByteOrderMark)) == 0 {
		r.Body = []byte("null")
		r.charset = ""
	}
}

// name is for messages. It leaves out the query, which may hold a secret.
func (r *Resource) name() string {
	location, _, _ := strings.Cut(r.URL, "?")
	return cmp.Or(r.Path, location)
}
