package server

import (
	"path"
	"strings"
)

// mediaType returns the type under which a file is served, or "" if it must not be.
// We keep our own list, because the machine's would make source and databases public.
func mediaType(name string) string {
	const utf8 = "; charset=utf-8"
	extension := strings.ToLower(strings.TrimPrefix(path.Ext(name), "."))
	switch extension {
	case "css", "html", "csv", "vtt":
		return "text/" + extension + utf8
	case "htm":
		return "text/html" + utf8
	case "js", "mjs":
		return "text/javascript" + utf8
	case "txt":
		return "text/plain" + utf8
	case "json", "pdf", "wasm", "xml":
		return "application/" + extension
	case "map":
		return "application/json"
	case "webmanifest":
		return "application/manifest+json"
	case "png", "gif", "webp", "avif", "jpeg", "bmp":
		return "image/" + extension
	case "jpg":
		return "image/jpeg"
	case "svg":
		return "image/svg+xml"
	case "ico":
		return "image/x-icon"
	case "woff", "woff2", "ttf", "otf":
		return "font/" + extension
	case "mp4", "webm":
		return "video/" + extension
	case "ogg", "wav", "flac", "opus":
		return "audio/" + extension
	case "mp3":
		return "audio/mpeg"
	case "m4a":
		return "audio/mp4"
	}
	return ""
}

// isJSON reports whether a media type, which may have parameters, is a kind of JSON.
func isJSON(kind string) bool {
	kind, _, _ = strings.Cut(kind, ";")
	kind = strings.ToLower(strings.TrimSpace(kind))
	return strings.HasSuffix(kind, "/json") || strings.HasSuffix(kind, "+json")
}

// isCompressible reports whether gzip is worth trying on a media type.
func isCompressible(kind string) bool {
	switch kind {
	case "application/pdf":
		return false
	case "image/svg+xml", "font/ttf", "font/otf":
		return true
	}
	return strings.HasPrefix(kind, "text/") || strings.HasPrefix(kind, "application/")
}

func isPictureOrRecording(kind string) bool {
	family, _, _ := strings.Cut(kind, "/")
	return family == "image" || family == "audio" || family == "video"
}
