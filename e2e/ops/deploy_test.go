//go:build unix

package ops

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/hvml-live/hvml/e2e/client"
	"github.com/hvml-live/hvml/e2e/harness"
)

func terminate(t *testing.T, server *harness.Server) {
	t.Helper()
	check(t, server.Process.Signal(syscall.SIGTERM))
	server.WaitLog(t, "stopping")
}

func waitForExit(t *testing.T, server *harness.Server) {
	t.Helper()
	select {
	case <-server.Exited():
	case <-time.After(harness.Patience):
		t.Fatal("the server does not stop")
	}
}

func TestStopsBeingReadyFirst(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, counter, "--drain-delay=1h")
	terminate(t, server)
	expectStatus(t, server, "readyz", http.StatusServiceUnavailable)
	expectStatus(t, server, "healthz", http.StatusOK)
	add(t, attach(t, server.URL), "1")
	check(t, server.Process.Signal(syscall.SIGTERM)) // a second signal does not wait
	waitForExit(t, server)
}

func TestRunningEventsFinish(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, `<p id="add" /><observe on "#add" for "click">
		<update on $@ at "textContent" with "saving" /><sleep for "2s" /><update on $@ at "textContent" with "saved" />
	</observe>`, "--drain-timeout=1h")
	page := attach(t, server.URL)
	check(t, page.Send("click", page.Handle("add"), ""))
	_, err := page.Next(patient(t))
	check(t, err)
	terminate(t, server)
	patches, err := page.Settle(patient(t))
	check(t, err)
	if !strings.Contains(string(patches), "saved") {
		t.Errorf("the page got %s", patches)
	}
	_, err = page.Next(patient(t))
	expectClosed(t, err, 4404)
	waitForExit(t, server)
}

func TestAnEventCannotHoldUpADeploy(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, `<p id="add" /><observe on "#add" for "click"><b>begun</b><sleep for "1h" /></observe>`, "--drain-timeout=1s")
	page := attach(t, server.URL)
	check(t, page.Send("click", page.Handle("add"), ""))
	_, err := page.Next(patient(t))
	check(t, err)
	terminate(t, server)
	waitForExit(t, server)
}

func TestPagesLeaveInBatches(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, counter, watched, "--drain-timeout=1h")
	const pages = 120
	var left sync.WaitGroup
	for range pages {
		page := attach(t, server.URL)
		left.Go(func() { _, _ = page.Next(t.Context()) })
	}
	terminate(t, server)
	// Four leave at a time, so the count passes through the middle.
	harness.Eventually(t, func() string {
		if n := server.Metric(t, connected); n == 0 {
			t.Fatal("all left at once")
		} else if n > pages*3/4 {
			return "too few have left"
		}
		return ""
	})
	left.Wait()
	waitForExit(t, server)
}

func TestFormsOutliveADeploy(t *testing.T) {
	t.Parallel()
	const form = counter + `<form id="f"><input id="name" name="name" /><input id="agreed" name="agreed" type="checkbox" /><button id="send">Send</button></form>
		<p id="got" /><observe on "#f" for "submit"><update on "#got" at "textContent" with "$?.details.data.name $?.details.data.agreed" /></observe>`
	old, next := rig.Serve(t, `<h1>Old</h1>`+form), rig.Serve(t, `<h1>New</h1>`+form)
	proxy := harness.NewProxy(t, old.URL, harness.Faults{})
	tab := rig.Open(t, proxy.URL)
	tab.Click("#add")
	tab.WaitText("#count", "1")
	tab.Click("#agreed")
	tab.Type("#name", "half ")
	terminate(t, old)
	waitForExit(t, old)
	tab.WaitState("offline")
	tab.Press("and ")
	tab.Eval(`$("#add").click()`)
	proxy.Retarget(t, next.URL)
	tab.WaitText("h1", "New")
	tab.WaitState("live")
	tab.Press("half\r")
	tab.WaitText("#got", "half and half on")
	tab.WaitText("#count", "0") // the old click was not replayed
}

// certify writes a new certificate for loopback, and returns a client that trusts it alone.
func certify(t *testing.T, certFile, keyFile string) *http.Client {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(t, err)
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	check(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	check(t, err)
	certificate, roots := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), x509.NewCertPool()
	roots.AppendCertsFromPEM(certificate)
	check(t, os.WriteFile(certFile, certificate, 0o600))
	check(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER}), 0o600))
	return &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}}
}

func TestTLS(t *testing.T) {
	t.Parallel()
	certFile, keyFile := filepath.Join(t.TempDir(), "cert.pem"), filepath.Join(t.TempDir(), "key.pem")
	trusting := certify(t, certFile, keyFile)
	server := rig.Serve(t, counter, "--tls-cert", certFile, "--tls-key", keyFile)
	page, err := client.Open(trusting, server.URL)
	check(t, err)
	check(t, page.Connect(patient(t)))
	defer page.Cut()
	check(t, health(t, server))
	if strings.Contains(server.Log(), "handshake") {
		t.Error("the health check left a warning in the log")
	}

	for range 20 {
		if _, err := client.Open(http.DefaultClient, server.URL); err == nil {
			t.Fatal("an unknown certificate was trusted")
		}
	}
	server.WaitLog(t, "TLS handshake error")
	if strings.Count(server.Log(), "TLS handshake error") > 10 {
		t.Errorf("failed handshakes flood the log:\n%s", server.Log())
	}

	renewed := certify(t, certFile, keyFile)
	harness.Eventually(t, func() string {
		if _, err := client.Open(renewed, server.URL); err != nil {
			return err.Error()
		}
		return ""
	})
	add(t, page, "1")
}

func TestAFarewellCannotHoldUpADeploy(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, `<observe on $CRTN for "rdrState:pageClosed">
		<inherit>{{ $STREAM.stdout.writelines('begun'); $SYS.sleep(8); $STREAM.stdout.writelines('waited for') }}</inherit>
	</observe>`, "--drain-timeout=500ms")
	attach(t, server.URL).Leave()
	server.WaitLog(t, "begun")
	terminate(t, server)
	waitForExit(t, server)
	if strings.Contains(server.Log(), "waited for") {
		t.Error("the handler outlasted --drain-timeout")
	}
}
