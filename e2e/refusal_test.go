package e2e

import (
	"net/http"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

func TestARefusalIsLoggedOnceEvenIfItIsCaught(t *testing.T) {
	t.Parallel()
	site := harness.Site(t, map[string]string{"empty.db": "", "last.hvml": harness.Program(`$SYS.env('LAST')`)})
	save(t, site, "index.hvml", harness.Program(`
		<init from "http://`+harness.FreeAddr(t)+`/a.json">[]</init>
		<init from "file://`+t.TempDir()+`/a.json"><catch /></init>
		<init from "lcmd:///absent"><catch /></init>
		<choose on $SYS.env('TIDES') silently />
		<choose on $FS.mkdir('made')><catch /></choose>
		<choose on $SQLITE.connect('empty.db').execute('SELECT 1') />`))
	server := rig.Start(t, "serve", site)
	for range 3 {
		if status, _ := server.Get(t, ""); status != http.StatusOK {
			t.Fatalf("the status is %d", status)
		}
	}
	server.Get(t, "last")
	server.WaitLog(t, "--allow-env LAST") // so all that came before it is in the log
	for _, flag := range []string{"--allow-net", "--allow-read", "--allow-run", "--allow-env TIDES", "--allow-write"} {
		if count := strings.Count(server.Log(), flag); count != 1 {
			t.Errorf("%s is in the log %d times, want once", flag, count)
		}
	}
}

func TestAWritableSiteRunsItsFragmentsAndSaysWhyNotOtherFiles(t *testing.T) {
	t.Parallel()
	site := harness.Site(t, map[string]string{
		"_part.hvml": `<p>part</p>`, "part.html": `<p>other</p>`, "row.html": `<b>$REQ.name</b>`,
		"index.hvml": harness.Program(`
			<define as "part" from $REQ.name><p>stand-in</p><catch /></define><execute with $part />`),
		"row.hvml": harness.Program(`<archetype name="row" src="row.html" /><update on $@ to "append" with $row />`),
	})
	server := rig.Start(t, "serve", site, "--allow-write", site)
	save(t, site, "_written.hvml", `<p>written</p>`)
	for _, c := range []struct{ path, want, logged string }{
		{"?name=_part.hvml", "<p>part</p>", ""},
		{"?name=part.html", "<p>stand-in</p>", "part.html is in a folder that --allow-write lets programs change"},
		{"?name=_written.hvml", "<p>stand-in</p>", "_written.hvml has changed since the server started"},
		{"row?name=a", "<b>$REQ.name</b>", "--allow-write lets programs change, so its expressions are not evaluated"},
	} {
		if _, body := server.Get(t, c.path); !strings.Contains(body, c.want) {
			t.Errorf("%s gives %s, want %s", c.path, body, c.want)
		}
		server.WaitLog(t, c.logged)
	}
}
