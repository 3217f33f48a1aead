//go:build linux || darwin

package host_test

import (
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// machine is a site, a data folder, a private folder and two web servers.
type machine struct {
	root          string
	front, behind string // addresses; the first redirects to the second
	reached       atomic.Int32
}

func newMachine(t *testing.T) *machine {
	m := &machine{root: t.TempDir()}
	var errs []error
	for _, dir := range []string{"site", "data", "private"} {
		errs = append(errs, os.Mkdir(m.path(dir), 0o755), os.WriteFile(m.path(dir+"/note.txt"), []byte(dir), 0o644))
	}
	for link, target := range map[string]string{
		"site/out": "../private", "site/same.txt": "note.txt", "data/out": m.path("private"), "data/dangling": "../private/new",
	} {
		errs = append(errs, os.Symlink(target, m.path(link)))
	}
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
	behind := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		m.reached.Add(1)
		_, _ = io.WriteString(w, "behind")
	}))
	front := httptest.NewServer(http.RedirectHandler(behind.URL, http.StatusFound))
	t.Cleanup(behind.Close)
	t.Cleanup(front.Close)
	m.front, m.behind = front.Listener.Addr().String(), behind.Listener.Addr().String()
	return m
}

func (m *machine) path(name string) string { return filepath.Join(m.root, name) }

// run runs a served program: elements that set $r, or an expression.
func (m *machine) run(t *testing.T, p interp.Permissions, program string) (string, error) {
	t.Helper()
	if !strings.HasPrefix(program, "<") {
		program = `<init as="r" with={{ ` + program + ` }} />`
	}
	program = strings.NewReplacer("ROOT", m.root, "FRONT", m.front, "BEHIND", m.behind).Replace(program)
	p.SiteDir, p.Data = m.path("site"), m.path("data")
	outcome := hvmltest.Program(t, program+"<exit with=$r />", nil, nil, func(o *interp.Options) { o.Permissions = p })
	if outcome.Err != nil {
		return "", outcome.Err
	}
	return value.Stringify(outcome.Value), nil
}

func (m *machine) denies(t *testing.T, p interp.Permissions, program, advice string) {
	t.Helper()
	if got, err := m.run(t, p, program); !exc.AccessDenied.Is(err) || !strings.Contains(err.Error(), advice) {
		t.Errorf("%s: got %q, %v; want AccessDenied with %q", program, got, err, advice)
	}
}

func (m *machine) allows(t *testing.T, p interp.Permissions, program, want string) {
	t.Helper()
	if got, err := m.run(t, p, program); err != nil || got != want {
		t.Errorf("%s: got %q, %v; want %q", program, got, err, want)
	}
}

func TestReading(t *testing.T) {
	m := newMachine(t)
	for _, site := range []interp.Permissions{{}, {Site: os.DirFS(m.path("site"))}} {
		m.allows(t, site, `$FS.file_contents('same.txt')`, "site")
		m.allows(t, site, `$FS.file_contents("{$SYS.data_dir}/note.txt")`, "data")
		m.allows(t, site, `$FS.list_prt('.', '*.txt', 'name')[0]`, "note.txt")
		m.denies(t, site, `$FS.file_contents('out/note.txt')`, "--allow-read")
	}
	for _, program := range []string{
		`$FS.file_contents('ROOT/private/note.txt')`,
		`$FS.file_contents('../private/note.txt')`,
		`$FS.file_contents('out/note.txt')`,
		`$FILE.txt.head('../data/out/note.txt')[0]`,
		`$SYS.cwd!('out'); $FS.file_contents('note.txt')`,
		`<init as="r" from="../private/note.txt" />`,
		`<init as="r" from="file://ROOT/site/out/note.txt" />`,
	} {
		m.denies(t, interp.Permissions{}, program, "--allow-read")
		m.allows(t, interp.Permissions{Read: []string{m.path("private")}}, program, "private")
	}
	m.denies(t, interp.Permissions{}, `$FS.file_exists('../private/none')`, "--allow-read")
	m.denies(t, interp.Permissions{Read: []string{m.path("private")}}, `$FS.list('..')`, "--allow-read")
}

func TestWriting(t *testing.T) {
	for _, program := range []string{
		`$FS.touch('../data/../private/new')`,
		`$FS.touch('../data/out/new')`,
		`$FS.touch('../data/dangling')`,
		`$FS.mkdir('../data/out/new/deep', '0755', true)`,
		`$FS.copy('note.txt', 'out/new')`,
		`$FS.rename('../data/note.txt', '../private/new')`,
		`$FS.link('../private/note.txt', '../data/hard'); $FS.touch('out/new')`,
		`$FS.symlink('ROOT/private', '../data/soft'); $FS.touch('../data/soft/new')`,
	} {
		m := newMachine(t)
		private := []string{m.path("private")}
		m.denies(t, interp.Permissions{Read: private}, program, "--allow-write")
		if entries, _ := os.ReadDir(private[0]); len(entries) != 1 {
			t.Errorf("%s: the private folder holds %v", program, entries)
		}
		m.allows(t, interp.Permissions{Write: private}, program, "true")
		if _, err := os.Stat(m.path("private/new")); err != nil {
			t.Errorf("%s: %v", program, err)
		}
	}
	m := newMachine(t)
	m.allows(t, interp.Permissions{}, `$FS.file_contents!("{$SYS.data_dir}/new", 'abc')`, "3")
	m.denies(t, interp.Permissions{}, `$FS.unlink('note.txt')`, "--allow-write")
	m.denies(t, interp.Permissions{}, `$FS.rm('../private')`, "--allow-write")
	m.denies(t, interp.Permissions{}, `$FS.rm('../data/out/note.txt')`, "--allow-write")
	// The data folder itself cannot go, so nothing in it does.
	m.allows(t, interp.Permissions{},
		`<inherit silently>$FS.rm($SYS.data_dir)</inherit><exit with=$FS.file_contents('../data/new') />`, "abc")
	m.denies(t, interp.Permissions{}, `$FS.link('note.txt', '../data/hard')`, "--allow-write")
	m.denies(t, interp.Permissions{}, `$FS.symlink('../private', '../data/up')`, "never")
}

func TestNetwork(t *testing.T) {
	m := newMachine(t)
	const direct, redirected = `<init as="r" from="http://BEHIND/" />`, `<init as="r" from="http://FRONT/" />`
	const stream = `$DATA.type($STREAM.open('tcp://BEHIND'))`
	onlyFront := interp.Permissions{Net: []string{m.front}}
	for _, program := range []string{direct, redirected, stream} {
		m.denies(t, interp.Permissions{}, program, "--allow-net")
		m.denies(t, onlyFront, program, "--allow-net "+m.behind)
	}
	if n := m.reached.Load(); n != 0 {
		t.Errorf("%d denied requests arrived", n)
	}
	loopback, _, _ := net.SplitHostPort(m.behind)
	for _, rules := range [][]string{{m.front, m.behind}, {loopback}, {"*"}} {
		m.allows(t, interp.Permissions{Net: rules}, redirected, "behind")
		m.allows(t, interp.Permissions{Net: rules}, stream, "native")
	}
}

func TestProcessesAndEnvironment(t *testing.T) {
	t.Setenv("HVML_TEST_OPEN", "yes")
	t.Setenv("HVML_TEST_SECRET", "no")
	m := newMachine(t)
	granted := interp.Permissions{Run: []string{"env"}, Env: []string{"HVML_TEST_OPEN"}}
	for program, want := range map[string]string{
		`<init as="r" from="lcmd:env" with={ type: 'text/plain' } />`:        "HVML_TEST_OPEN=yes\n",
		`$SYS.waitpid($SYS.spawn('env', [], [], null, 'search')).exitstatus`: "0",
	} {
		m.denies(t, interp.Permissions{Run: []string{"echo"}}, program, "--allow-run env")
		m.allows(t, granted, program, want)
	}
	m.denies(t, granted, `$FS.touch('../data/env'); $FS.chmod('../data/env', '0755'); $SYS.spawn('../data/env', [], [])`, "--allow-run")
	m.allows(t, granted, `$SYS.env('HVML_TEST_OPEN')`, "yes")
	m.denies(t, granted, `$SYS.env('HVML_TEST_SECRET')`, "--allow-env HVML_TEST_SECRET")
	m.denies(t, granted, `$SYS.env!('PATH', '.')`, "--allow-env PATH")
	m.denies(t, granted, `$SYS.spawn('env', [], [], ['PATH=.'], 'search')`, "--allow-env PATH")
	m.denies(t, interp.Permissions{Run: []string{"*"}}, `$SYS.kill($SYS.spawn('sleep', [], ['sleep', '600'], null, 'search'))`, "never")
	m.denies(t, granted, `$FS.chown('../data/note.txt', $FS.stat('note.txt').uid)`, "never")
}
