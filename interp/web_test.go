package interp_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// The cases in testdata/web and testdata/web-trusted find this server at $web.
func TestWeb(t *testing.T) {
	mux := http.NewServeMux()
	mux.HandleFunc("/echo", func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode([]string{r.Method, r.URL.RawQuery, r.Header.Get("X-Ticket"), string(body)})
	})
	mux.HandleFunc("/broken", func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusInternalServerError)
	})
	mux.HandleFunc("/never", func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	for path, response := range map[string][2]string{
		"/latin":    {"text/plain; charset=iso-8859-1", "cr\xe8me"},
		"/marked":   {"application/json", "\uFEFF{\r\n\"a\": 1\r\n}\r\n"},
		"/sum":      {"application/json", `["$SYS.cwd {{ 1 }}"]`},
		"/code":     {"application/json", `[$SYS.cwd]`},
		"/image":    {"image/png", "\x89P"},
		"/page":     {"text/html", `<h1>Tides $x</h1>`},
		"/row":      {"text/html; charset=iso-8859-1", "<li>caf\xe9 $?</li>"},
		"/long":     {"text/plain", strings.Repeat("x", 200_000)},
		"/lib/part": {"text/hvml", `<return with="from $?" />`},
	} {
		mux.HandleFunc(path, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", response[0])
			w.Header().Set("Content-Length", strconv.Itoa(len(response[1])))
			_, _ = io.WriteString(w, response[1])
		})
	}
	server := httptest.NewServer(mux)
	defer server.Close()
	withServer := func(o *interp.Options) { o.Variables = map[string]value.Value{"web": value.String(server.URL)} }
	hvmltest.Run(t, "testdata/web", withServer)
	hvmltest.Run(t, "testdata/web-trusted", withServer, func(o *interp.Options) { o.TrustMarkup = true })
}
