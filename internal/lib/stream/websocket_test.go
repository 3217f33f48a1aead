package stream_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/hvml-live/hvml/internal/host/ws"
	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// TestWebSocket gives programs $PEER, the URI of a server whose paths each
// behave in one way.
func TestWebSocket(t *testing.T) {
	ctx, paths := context.Background(), http.NewServeMux()
	for path, talk := range map[string]func(*ws.Conn, *http.Request){
		"/echo": func(conn *ws.Conn, _ *http.Request) {
			for {
				data, binary, err := conn.Read(ctx)
				if err != nil || conn.Write(ctx, data, binary) != nil {
					return
				}
			}
		},
		"/leave": func(conn *ws.Conn, r *http.Request) {
			_ = conn.Write(ctx, []byte(r.URL.RawQuery+" from "+r.Header.Get("Origin")), false)
			_ = conn.Close(4001, "closing time")
		},
		"/vanish":  func(*ws.Conn, *http.Request) {},
		"/garbled": func(conn *ws.Conn, _ *http.Request) { _ = conn.Write(ctx, []byte("\xff"), false) },
		"/deaf":    func(*ws.Conn, *http.Request) { <-t.Context().Done() },
	} {
		paths.HandleFunc(path, func(w http.ResponseWriter, r *http.Request) {
			if conn, err := ws.Accept(w, r); err == nil {
				defer func() { _ = conn.CloseNow() }()
				talk(conn, r)
			}
		})
	}
	paths.Handle("/moved", http.RedirectHandler("/echo", http.StatusFound))
	server := httptest.NewServer(paths)
	t.Cleanup(server.Close)
	hvmltest.Run(t, "testdata/websocket", func(o *interp.Options) {
		o.Variables = map[string]value.Value{"PEER": value.String("inet://" + server.Listener.Addr().String())}
	})
}
