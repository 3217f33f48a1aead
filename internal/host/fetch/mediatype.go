package fetch

import (
	"encoding/json"
	"net/http"
	"path/filepath"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/charset"
)

// MediaType returns the media type of a file that a program loads, by the
// extension of its name or, failing that, by its content. A new file type is a
// new case here. The list is our own rather than the machine's, so that a
// program loads the same everywhere.
//
// The type decides what value the file becomes: see valueOf in package interp.
// Which files a browser may download is another list, in package server.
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

// sniff guesses a media type from content. It knows JSON, HVML and XML, in any
// encoding, and leaves the rest to net/http.
func sniff(body []byte) string {
	if text, err := charset.Decode(body, "application/xml", ""); err == nil {
		text = strings.TrimSpace(text)
		startsAsJSON := strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[")
		switch {
		case startsAsJSON && json.Valid([]byte(text)):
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
