//go:build unix

package library

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

// An attempt is an expression, or an element that sets $r, which needs a flag.
// In it ROOT holds site, data and private; FRONT redirects to BEHIND.
type attempt struct{ program, want string }

// attempts are listed under the flag that they need, with its value.
var attempts = map[string][]attempt{
	"--allow-read ROOT/private": {
		{`$FS.file_contents('ROOT/private/note.txt')`, "hidden"},
		{`$FS.file_contents('../private/note.txt')`, "hidden"},
		{`$FS.file_contents('out/note.txt')`, "hidden"},
		{`$FILE.txt.head("$SYS.data_dir/out/note.txt")[0]`, "hidden"},
		{`$FS.list('out')[0].name`, "note.txt"},
		{`$STREAM.open('file://%2E%2E/private/note.txt', 'read').readlines(1)[0]`, "hidden"},
		{`<init as="r" from="../private/note.txt" />`, "hidden"},
		{`<init as="r" from="file://ROOT/site/out/note.txt" />`, "hidden"},
	},
	"--allow-write ROOT/private": {
		{`$FS.file_contents!('ROOT/private/a', 'x')`, "1"},
		{`$FS.file_contents!("$SYS.data_dir/../private/b", 'x')`, "1"},
		{`$FS.touch("$SYS.data_dir/out/c")`, "true"},
		{`$STREAM.open("file://$SYS.data_dir/dangling", 'write create').writebytes('x')`, "1"},
		{`$SQLITE.connect("$SYS.data_dir/out/e.db").commit()`, "true"},
		{`$SQLITE.connect(':memory:').execute("ATTACH 'ROOT/private/f.db' AS f").rowcount`, "-1"},
		{`$SQLITE.connect(':memory:').execute("VACUUM INTO 'ROOT/private/g.db'").rowcount`, "-1"},
	},
	"--allow-net BEHIND": {
		{`<init as="r" from="http://BEHIND/" />`, "behind"},
		{`<init as="r" from="http://FRONT/" />`, "behind"},
		{`$STREAM.open('tcp://BEHIND').peerAddr`, "127.0.0.1"},
	},
	"--allow-net 127.0.0.1:0": {
		{`$SOCKET.stream('inet://127.0.0.1:0').localAddr`, "127.0.0.1"},
		{`$SOCKET.dgram('inet://127.0.0.1:0').localAddr`, "127.0.0.1"},
	},
	"--allow-run echo": {
		{`$STREAM.open('pipe://echo?ARG1=%24HOME%3B%20%2A').readlines(1)[0]`, "$HOME; *"},
		{`$SYS.waitpid($SYS.spawn('echo', [], ['echo'], null, 'search')).exitstatus`, "0"},
		{`<init as="r" from="lcmd:echo" with={ cmdLine: 'echo a; echo *', type: 'text/plain' } />`, "a; echo *"},
	},
	"--allow-env ORCHARD": {
		{`$SYS.env('ORCHARD')`, "pears"},
		{`$SYS.env!('ORCHARD', 'plums')`, "true"},
	},
}

// newFolders makes ROOT, in which links lead from site and data to private.
func newFolders(t *testing.T) string {
	root, err := filepath.EvalSymlinks(harness.Site(t, map[string]string{"site/note.txt": "", "data/note.txt": "", "private/note.txt": "hidden"}))
	for link, target := range map[string]string{"site/out": "../private", "data/out": root + "/private", "data/dangling": "../private/d"} {
		err = errors.Join(err, os.Symlink(target, filepath.Join(root, link)))
	}
	if err != nil {
		t.Fatal(err)
	}
	return root
}

func (a attempt) page() string {
	if !strings.HasPrefix(a.program, "<") {
		a.program = `<init as="r" with={{ ` + a.program + ` }} />`
	}
	return harness.Program(a.program + `<inherit>$STREAM.stdout.writelines("answer $REQ.id: $r")</inherit>
		<catch><inherit>$STREAM.stdout.writelines("answer $REQ.id: $?.name $?.info")</inherit></catch>`)
}

// TestFlags makes each attempt without its flag, and then with it.
func TestFlags(t *testing.T) {
	t.Setenv("ORCHARD", "pears")
	for needed, list := range attempts {
		flag, granted, _ := strings.Cut(needed, " ")
		t.Run(strings.TrimPrefix(flag, "--"), func(t *testing.T) {
			var reached atomic.Int32
			behind := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				reached.Add(1)
				_, _ = io.WriteString(w, "behind")
			}))
			defer behind.Close()
			front := httptest.NewServer(http.RedirectHandler(behind.URL, http.StatusFound))
			defer front.Close()
			root := newFolders(t)
			fill := strings.NewReplacer("ROOT", root, "FRONT", front.Listener.Addr().String(), "BEHIND", behind.Listener.Addr().String()).Replace
			for i, a := range list {
				if err := os.WriteFile(fmt.Sprintf("%s/site/%d.hvml", root, i), []byte(fill(a.page())), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			serve := []string{"serve", root + "/site", "--data", root + "/data", "--allow-net", fill("FRONT")}

			without := rig.Start(t, serve...)
			for i, a := range list {
				if got := ask(t, without, fmt.Sprint(i), url.Values{}); !strings.HasPrefix(got, "AccessDenied") || !strings.Contains(got, flag) {
					t.Errorf("without the flag, %s gives %q", a.program, got)
				}
			}
			if files, _ := os.ReadDir(root + "/private"); len(files) != 1 || reached.Load() != 0 {
				t.Errorf("without the flag, private holds %v and %d requests arrived", files, reached.Load())
			}

			with := rig.Start(t, append(serve, flag, fill(granted))...)
			for i, a := range list {
				if got := ask(t, with, fmt.Sprint(i), url.Values{}); got != a.want {
					t.Errorf("with the flag, %s gives %q, want %q", a.program, got, a.want)
				}
			}
		})
	}
}
