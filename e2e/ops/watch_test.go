//go:build unix

package ops

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os/exec"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/e2e/client"
	"github.com/hvml-live/hvml/e2e/harness"
)

func TestMetricsFollowASession(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, counter, watched)
	page := open(t, server.URL)
	server.WaitMetric(t, unattached, 1)
	server.WaitMetric(t, "hvml_first_paint_seconds_count", 1)
	check(t, page.Connect(patient(t)))
	server.WaitMetric(t, unattached, 0)
	server.WaitMetric(t, connected, 1)
	add(t, page, "1")
	server.WaitMetric(t, "hvml_event_seconds_count", 1)
	server.WaitMetric(t, "hvml_patch_bytes_total", float64(len("[0,0]")+page.Down))
	page.Cut()
	server.WaitMetric(t, disconnected, 1)
	check(t, page.Connect(patient(t)))
	server.WaitMetric(t, "hvml_reconnects_total", 1)
	page.Leave()
	for _, state := range []string{unattached, connected, disconnected} {
		server.WaitMetric(t, state, 0)
	}
}

func TestVisitorsCannotAddLabels(t *testing.T) {
	t.Parallel()
	server := rig.Start(t, "serve", harness.Site(t, map[string]string{"items/[id].hvml": harness.Program(`$REQ[$REQ.id]`)}), watched)
	for i := range 5 {
		expectStatus(t, server, fmt.Sprintf("items/visitor%d", i), http.StatusInternalServerError)
		expectStatus(t, server, fmt.Sprintf("visitor%d", i), http.StatusNotFound)
	}
	server.WaitMetric(t, `hvml_errors_total{route="items/[id].hvml"}`, 5)
	if _, all := server.Private(t).Get(t, "metrics"); strings.Contains(all, "visitor") {
		t.Errorf("a path has become a label:\n%s", all)
	}
}

func TestPorts(t *testing.T) {
	t.Parallel()
	server := rig.Start(t, watched, "--base-path=/app") // the demo, whose sites share the metrics
	root, private := &harness.Server{URL: strings.TrimSuffix(server.URL, "app/")}, server.Private(t)
	for _, s := range []*harness.Server{server, root, private} {
		expectStatus(t, s, "healthz", http.StatusOK)
		expectStatus(t, s, "readyz", http.StatusOK)
	}
	for _, path := range []string{"metrics", "debug/pprof/", "debug/pprof/goroutine"} {
		expectStatus(t, private, path, http.StatusOK)
		expectStatus(t, root, path, http.StatusNotFound)
	}
	attach(t, server.URL+"chat/")
	attach(t, server.URL+"minimal/")
	server.WaitMetric(t, connected, 2)

	check(t, health(t, server))
	server.Kill()
	if health(t, server) == nil {
		t.Error("a server that has gone is healthy")
	}
}

func health(t *testing.T, server *harness.Server) error {
	address, _ := url.Parse(server.URL)
	return exec.Command(rig.Binary(t), "health", "--addr", ":"+address.Port()).Run()
}

func TestLogHasSessionsAndNoSecrets(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, `<update on $_SESSION to "merge" with { user: 1 } /><p id="add" /><observe on "#add" for "click"><inherit>$absent</inherit></observe>`,
		"--log-format=json", "--log-level=debug")
	jar, _ := cookiejar.New(nil)
	page, err := client.Open(&http.Client{Jar: jar}, server.URL)
	check(t, err)
	check(t, page.Connect(patient(t)))
	check(t, page.Send("click", page.Handle("add"), ""))
	server.WaitLog(t, "absent")
	page.Leave()
	server.WaitLog(t, "a session has ended")

	sessions := map[string]int{}
	for line := range strings.Lines(server.Log()) {
		var record struct{ Session string }
		if !strings.HasPrefix(line, "Serving on") { // standard output
			check(t, json.Unmarshal([]byte(line), &record))
		}
		if record.Session != "" {
			sessions[record.Session]++
		}
	}
	for id, lines := range sessions {
		if lines < 4 || strings.Contains(strings.ToLower(page.Token), id) {
			t.Errorf("the id %s is on %d lines, and the token is %s", id, lines, page.Token)
		}
	}
	address, _ := url.Parse(server.URL)
	if log := server.Log(); len(sessions) != 1 || strings.Contains(log, page.Token) || strings.Contains(log, jar.Cookies(address)[0].Value) {
		t.Error("want one session, and neither its token nor its cookie")
	}
}
