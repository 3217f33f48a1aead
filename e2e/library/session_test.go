//go:build unix

package library

import (
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/hvml-live/hvml/e2e/harness"
)

func TestSettingsAreTheVisitors(t *testing.T) {
	t.Setenv("TZ", "UTC")
	s := rig.Serve(t, `<p>$SYS.locale $SYS.timezone</p><inherit>{{ $SYS.timezone!('Asia/Tokyo'); $SYS.locale!('all', 'ja_JP') }}</inherit>`)
	for languages, want := range map[string]string{"fr-CA,fr;q=0.8": "fr_CA UTC", "da;q=0.2, zh-Hant-TW": "zh_TW UTC", "de": "de_DE UTC"} {
		request := &http.Request{Method: http.MethodGet, Header: http.Header{"Accept-Language": {languages}}}
		request.URL, _ = url.Parse(s.URL)
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		body, err := io.ReadAll(response.Body)
		response.Body.Close()
		if err != nil || !strings.Contains(string(body), want) {
			t.Errorf("for %s the page lacks %q (%v):\n%s", languages, want, err, body)
		}
	}
}

func TestAnEndedSessionLetsGo(t *testing.T) {
	peer, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer peer.Close()
	// No browser comes, so the session ends while it waits for a line.
	s := rig.Serve(t, `<init as="line" with=$STREAM.open('tcp://`+peer.Addr().String()+`') />
		<init as="child" with=$SYS.spawn('sleep', [], ['sleep', '120'], null, 'search') />
		<inherit>{{ $STREAM.stdout.writelines("answer $REQ.id: $child"); $line.readlines(1) }}</inherit>`,
		"--allow-net", peer.Addr().String(), "--allow-run", "sleep", "--attach-timeout", "3s")
	child, err := strconv.Atoi(ask(t, s, "", url.Values{}))
	if err != nil {
		t.Fatal(err)
	}
	conn, err := peer.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(harness.Patience))
	if _, err := io.ReadAll(conn); err != nil {
		t.Errorf("the connection is still open: %v", err)
	}
	harness.Eventually(t, func() string {
		if syscall.Kill(child, 0) == nil { // the signal 0 only asks
			return "the process is still there"
		}
		return ""
	})
}
