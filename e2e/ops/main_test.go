//go:build unix

// Package ops tests the built binary as an operator meets it: limits, metrics,
// deploys, proxies and clusters.
package ops

import (
	"context"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/e2e/client"
	"github.com/hvml-live/hvml/e2e/harness"
)

var rig = harness.New()

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }

const counter = `<init as "n" with { count: 0 } /><p id="count">0</p><button id="add">Add</button>
	<observe on "#add" for "click">
		<update on $n at ".count" with += 1 /><update on "#count" at "textContent" with $n.count />
	</observe>`

const (
	watched      = "--metrics-addr=127.0.0.1:0"
	unattached   = `hvml_sessions{state="unattached"}`
	connected    = `hvml_sessions{state="connected"}`
	disconnected = `hvml_sessions{state="disconnected"}`
)

func hits(flag string) string { return `hvml_limits_hit_total{limit="` + flag + `"}` }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func patient(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), harness.Patience)
	t.Cleanup(cancel)
	return ctx
}

func open(t *testing.T, url string) *client.Page {
	t.Helper()
	page, err := client.Open(http.DefaultClient, url)
	check(t, err)
	t.Cleanup(page.Cut)
	return page
}

func attach(t *testing.T, url string) *client.Page {
	t.Helper()
	page := open(t, url)
	check(t, page.Connect(patient(t)))
	return page
}

// add clicks the counter, and expects it to show a text.
func add(t *testing.T, page *client.Page, want string) {
	t.Helper()
	patch, err := page.Click(patient(t), page.Handle("add"))
	check(t, err)
	if !strings.Contains(string(patch), `"`+want+`"`) {
		t.Fatalf("the click gave %s, want %q", patch, want)
	}
}

func expectStatus(t *testing.T, s *harness.Server, path string, want int) {
	t.Helper()
	if status, body := s.Get(t, path); status != want {
		t.Fatalf("/%s gave %d, want %d: %.300s", path, status, want, body)
	}
}
