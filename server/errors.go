package server

import (
	"encoding/json"
	"fmt"
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/templates"
)

// serveError runs the site's page for a status, such as _404.hvml, if it has one.
func (s *Server) serveError(w http.ResponseWriter, r *http.Request, status int, watched *watchedPage) {
	file := fmt.Sprintf("_%d.hvml", status)
	if s.isProgram(file) {
		s.servePage(w, r, route{file: file}, status, watched)
		return
	}
	if s.dev == nil {
		servePlainError(w, r, status)
		return
	}
	// The missing file is watched too, so that the page reloads when it is written.
	s.dev.watch(w, r, watched, file).serveOverlay(w, r, status)
}

// isErrorDocument reports whether an error page has answered with HTML or XML,
// and has not changed the status to a success.
func (a answer) isErrorDocument() bool {
	return a.isDocument() && (a.Status == 0 || a.Status >= http.StatusBadRequest)
}

// writeErrorPage sends the answer of the site's own error page. A client that
// asks for JSON gets that in place of a document.
func (a answer) writeErrorPage(w http.ResponseWriter, r *http.Request, status int) {
	if a.isErrorDocument() && asksForJSON(r) {
		a.writeHeaders(w)
		serveJSONError(w, r, status, "")
		return
	}
	w.Header().Add("Vary", "Accept")
	a.write(w, r, status)
}

// servePlainError answers with the built-in page, which tells nothing of the cause.
func servePlainError(w http.ResponseWriter, r *http.Request, status int) {
	if serveJSONError(w, r, status, "") {
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = w.Write(templates.ErrorPage(status))
}

// refuse answers a request that is itself at fault, and says why.
func refuse(w http.ResponseWriter, r *http.Request, status int, reason string) {
	if !serveJSONError(w, r, status, reason) {
		http.Error(w, reason, status)
	}
}

// serveJSONError answers if the client asks for JSON, and reports whether it does.
func serveJSONError(w http.ResponseWriter, r *http.Request, status int, detail string) bool {
	if !slices.Contains(w.Header().Values("Vary"), "Accept") {
		w.Header().Add("Vary", "Accept")
	}
	if !asksForJSON(r) {
		return false
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(struct { // it fails only if the visitor has gone
		Status int    `json:"status"`
		Error  string `json:"error"`
		Detail string `json:"detail,omitempty"`
	}{status, http.StatusText(status), detail})
	return true
}

// asksForJSON reports whether a request names JSON, and ranks it above HTML.
// Of two that rank the same, the first wins.
func asksForJSON(r *http.Request) bool {
	best := 0.0
	asks := false
	for accepted := range strings.SplitSeq(strings.Join(r.Header.Values("Accept"), ","), ",") {
		kind, params, _ := mime.ParseMediaType(accepted)
		quality, err := strconv.ParseFloat(params["q"], 64)
		if err != nil {
			quality = 1
		}
		if quality > best && (kind == "text/html" || isJSON(kind)) {
			best = quality
			asks = isJSON(kind)
		}
	}
	return asks
}
