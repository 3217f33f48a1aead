package fetch

import (
	"encoding/json"
	"net/http"
	"path/filepath"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/charset"
)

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
