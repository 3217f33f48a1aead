//go:build unix

package ops

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

// nginx runs the manual's block, with changes, in front of a server.
func nginx(t *testing.T, addr, upstream string, changes ...string) {
	t.Helper()
	manual, err := os.ReadFile("../../docs/deploy.md")
	check(t, err)
	_, block, _ := strings.Cut(string(manual), "```nginx\n")
	block, _, _ = strings.Cut(block, "```")
	changes = append(changes, "listen 80;", "listen "+addr+";", "server 127.0.0.1:8080;", "server "+upstream+";")
	for i := 0; i < len(changes); i += 2 {
		if !strings.Contains(block, changes[i]) {
			t.Fatalf("the manual's block has no %q", changes[i])
		}
		block = strings.ReplaceAll(block, changes[i], changes[i+1])
	}
	var scratch strings.Builder
	for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		fmt.Fprintf(&scratch, "%s_temp_path %[1]s;\n", kind)
	}
	dir := harness.Site(t, map[string]string{
		"nginx.conf": "daemon off; master_process off; pid nginx.pid; events {} http { access_log off;\n" + scratch.String() + block + "}",
	})
	harness.Daemon(t, addr, "nginx", "-e", "stderr", "-p", dir, "-c", filepath.Join(dir, "nginx.conf"))
}

func TestBehindNginxUnderAPath(t *testing.T) {
	t.Parallel()
	site := harness.Site(t, map[string]string{
		"index.hvml":      harness.Program(`<inherit>$_PAGE.redirect('/items/7')</inherit>`),
		"items/[id].hvml": harness.Program(`<link rel="stylesheet" href="$_PAGE.base/look.css" />` + counter),
		"look.css":        "#count { order: 3 }",
	})
	for name, pass := range map[string]string{"keeping the prefix": "http://hvml;", "stripping it": "http://hvml/;"} {
		t.Run(name, func(t *testing.T) {
			front, back := harness.FreeAddr(t), harness.FreeAddr(t)
			rig.Start(t, "serve", site, "--addr", back, "--base-path=/a/b")
			nginx(t, front, back, "location / {", "location /a/b/ {", "http://hvml;", pass)
			tab := rig.Open(t, "http://"+front+"/a/b/")
			tab.Wait("location.href", "http://"+front+"/a/b/items/7")
			tab.Wait(`getComputedStyle($("#count")).order`, "3")
			tab.Click("#add")
			tab.WaitText("#count", "1")
		})
	}
}

func TestBehindNginxThatChangesTheHost(t *testing.T) {
	t.Parallel()
	public, other, back := harness.FreeAddr(t), harness.FreeAddr(t), harness.FreeAddr(t)
	server := rig.Serve(t, counter, "--addr", back, "--origin=http://"+public)
	for _, front := range []string{public, other} {
		nginx(t, front, back, "Host $http_host;", "Host inner;")
	}
	tab := rig.Open(t, "http://"+public)
	tab.Click("#add")
	tab.WaitText("#count", "1")

	tab.Go("http://" + other)
	server.WaitLog(t, `set --origin" origin=http://`+other+" host=inner")
	tab.WaitState("offline")
}

func TestOnlyATrustedProxyIsBelieved(t *testing.T) {
	t.Parallel()
	for trusted, want := range map[string]string{"127.0.0.0/8": "https|192.0.2.7|", "192.0.2.1": "http|127.0.0.1|"} {
		front, back := harness.FreeAddr(t), harness.FreeAddr(t)
		rig.Serve(t, `<p id="add">$_SERVER.REQUEST_SCHEME|$_SERVER.REMOTE_ADDR|</p>`, "--addr", back, "--trusted-proxy", trusted)
		nginx(t, front, back, "X-Forwarded-Proto $scheme;", "X-Forwarded-Proto https;")
		// The addresses are only text in a header: an outer proxy's client, and what that made up.
		request, _ := http.NewRequest(http.MethodGet, "http://"+front, nil)
		request.Header.Set("X-Forwarded-For", "192.0.2.99, 192.0.2.7")
		response, err := http.DefaultClient.Do(request)
		check(t, err)
		var got strings.Builder
		check(t, response.Write(&got))
		response.Body.Close()
		for _, text := range []string{">" + want, "X-Frame-Options: SAMEORIGIN", "X-Content-Type-Options: nosniff", "Referrer-Policy: strict-origin"} {
			if !strings.Contains(got.String(), text) {
				t.Errorf("trusting %s, want %s in:\n%s", trusted, text, &got)
			}
		}
	}
}
