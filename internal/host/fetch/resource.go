package fetch

import (
	"bytes"
	"cmp"
	"encoding/json"
	"net/http"
	"path/filepath"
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

	charset string
}

// Text decodes the body by its byte-order mark, or else by the response's charset, or else by what an HTML or XML
// document declares, or else as UTF-8.
func (r *Resource) Text() (string, error) {
	text, err := charset.Decode(r.Body, r.MediaType, r.charset)
	if err != nil {
		return "", exc.BadEncoding.New("%s: %v", r.name(), err)
	}
	return text, nil
}

// nullIfEmpty gives JSON to a response that names that type and has nothing to say, as after a DELETE. An empty file
// stays a mistake.
func (r *Resource) nullIfEmpty() {
	isJSON := r.MediaType == "application/json" || strings.HasSuffix(r.MediaType, "+json")
	if isJSON && r.Path == "" && len(bytes.Trim(r.Body, " \t\r\n"+charset.ByteOrderMark)) == 0 {
		r.Body = []byte("null")
		r.charset = ""
	}
}

func (r *Resource) name() string {
	location, _, _ := strings.Cut(r.URL, "?")
	return cmp.Or(r.Path, location)
}

// MediaType goes by a table of its own, so that a program loads the same on
// every machine, and by the content where the table is silent.
func MediaType(name string, body []byte) string {
	ext := strings.ToLower(strings.TrimPrefix(filepath.Ext(name), "."))
	switch ext {
	case "json", "ejson", "geojson", "webmanifest":
		return "application/json"
	case "html", "htm":
		return "text/html"
	case "xml", "rss", "atom":
		return "application/xml"
	case "txt", "text", "log", "ini", "conf", "toml", "yaml", "yml", "sql":
		return "text/plain"
	case "hvml", "css", "csv":
		return "text/" + ext
	case "js", "mjs":
		return "text/javascript"
	case "md":
		return "text/markdown"
	case "tsv":
		return "text/tab-separated-values"
	case "sh":
		return "application/x-sh"
	case "pdf", "wasm", "zip":
		return "application/" + ext
	case "gz":
		return "application/gzip"
	case "bin", "dat", "db":
		return "application/octet-stream"
	case "png", "gif", "jpeg", "webp", "avif", "bmp":
		return "image/" + ext
	case "jpg":
		return "image/jpeg"
	case "svg":
		return "image/svg+xml"
	case "ico":
		return "image/x-icon"
	case "mp3":
		return "audio/mpeg"
	case "wav", "ogg", "flac":
		return "audio/" + ext
	case "mp4", "webm":
		return "video/" + ext
	case "woff", "woff2", "ttf", "otf":
		return "font/" + ext
	}
	return sniff(body)
}

func sniff(body []byte) string {
	if text, err := charset.Decode(body, "application/xml", ""); err == nil {
		text = strings.TrimSpace(text)
		switch {
		case (strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[")) && json.Valid([]byte(text)):
			return "application/json"
		case strings.HasPrefix(text, "<!DOCTYPE hvml"), strings.HasPrefix(text, "<hvml"):
			return "text/hvml"
		case strings.HasPrefix(text, "<?xml"):
			return "application/xml"
		}
	}
	mediaType, _, _ := strings.Cut(http.DetectContentType(body), ";")
	return mediaType
}
