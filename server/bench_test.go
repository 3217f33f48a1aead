package server_test

import (
	"net/http/httptest"
	"os"
	"testing"

	"github.com/hvml-live/hvml/e2e/client"
	"github.com/hvml-live/hvml/server"
)

// These are for profiling, so their times include the client's.

// serveCounter returns a function that gets a first paint.
func serveCounter(b *testing.B) (open func() *client.Page) {
	source, err := os.ReadFile("../interp/testdata/bench/counter.hvml")
	if err != nil {
		b.Fatal(err)
	}
	web := httptest.NewServer(start(b, server.Options{Limits: server.Limits{EventRate: 1e6}}, map[string]string{"index.hvml": string(source)}))
	b.Cleanup(web.Close)
	return func() *client.Page {
		page, err := client.Open(web.Client(), web.URL+"/")
		if err != nil {
			b.Fatal(err)
		}
		return page
	}
}

func BenchmarkFirstPaint(b *testing.B) {
	open := serveCounter(b)
	for b.Loop() {
		open()
	}
}

func BenchmarkClick(b *testing.B) {
	page := serveCounter(b)()
	if err := page.Connect(b.Context()); err != nil {
		b.Fatal(err)
	}
	defer page.Cut()
	add := page.Handle("add")
	for b.Loop() {
		if _, err := page.Click(b.Context(), add); err != nil {
			b.Fatal(err)
		}
	}
}
