//go:build release

// Package release tests what users install: the image, an archive, and `go
// install`. It builds slowly and needs buildah, so `make test-release` runs it.
package release

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

var rig = harness.New()

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }

const root = "../.."

func run(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	command := exec.Command(program, args...)
	var complaints strings.Builder
	command.Dir, command.Stderr = dir, &complaints
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, out, &complaints)
	}
	return strings.TrimSpace(string(out))
}

// site counts its clicks in the data folder.
func site(t *testing.T) string {
	dir := harness.Site(t, map[string]string{"site/index.hvml": harness.Program(`
		<init as "db" with $SQLITE.connect("$SYS.data_dir/clicks.db") />
		<inherit>{{ $db.execute('CREATE TABLE IF NOT EXISTS clicks (at)'); $db.commit() }}</inherit>
		<button>Click</button>
		<observe on "button" for "click">
			<inherit>{{ $db.execute('INSERT INTO clicks VALUES (1)'); $db.commit() }}</inherit>
			<update on $@ at "textContent" with $db.query('SELECT count(*) AS n FROM clicks')[0].n />
		</observe>`)})
	return filepath.Join(dir, "site")
}

func click(t *testing.T, addr, want string) {
	t.Helper()
	tab := rig.Open(t, "http://"+addr)
	tab.Click("button")
	tab.WaitText("button", want)
}

func servesASite(t *testing.T, binary string) {
	t.Chdir(t.TempDir())
	if version := run(t, "", binary, "--version"); !strings.HasPrefix(version, "hvml version v") {
		t.Errorf("the version is %q", version)
	}
	addr := harness.FreeAddr(t)
	harness.Daemon(t, addr, binary, "serve", site(t), "--addr", addr, "--data", "data")
	click(t, addr, "1")
}

// clone returns a clone of the last commit.
func clone(t *testing.T) string {
	dir := t.TempDir()
	run(t, "", "git", "clone", "-q", "file://"+run(t, root, "git", "rev-parse", "--show-toplevel"), dir)
	return dir
}

func TestArchive(t *testing.T) {
	dir, name := t.TempDir(), "hvml-"+runtime.GOOS+"-"+runtime.GOARCH
	run(t, clone(t), "go", "run", "./tools/dist", dir, runtime.GOOS+"/"+runtime.GOARCH)
	run(t, dir, "sha256sum", "--check", "--strict", "SHA256SUMS")
	run(t, dir, "tar", "xf", name+".tar.gz")
	servesASite(t, filepath.Join(dir, name, "hvml"))
}

func TestGoInstall(t *testing.T) {
	bin, source := t.TempDir(), clone(t)
	t.Setenv("GOBIN", bin)
	t.Setenv("GOFLAGS", "-buildvcs=auto") // Go's default, which a machine may have changed
	run(t, source, "go", "install", "./cmd/hvml")
	if err := os.RemoveAll(source); err != nil {
		t.Fatal(err)
	}
	servesASite(t, filepath.Join(bin, "hvml"))
}

// buildah works without a daemon or a registry.
type buildah struct {
	*testing.T
	storage []string
}

func (b buildah) do(args ...string) string {
	b.Helper()
	return run(b.T, root, "buildah", append(b.storage, args...)...)
}

// build uses a builder image that is only a shell, with this machine's Go and its caches mounted.
func (b buildah) build() {
	builder := b.do("from", "scratch")
	files := []string{"/etc/ssl/certs/ca-certificates.crt", "/usr/share/zoneinfo/Asia/Tokyo"}
	for _, program := range []string{"/bin/sh", "/bin/mkdir", "/bin/cp"} {
		for word := range strings.FieldsSeq(program + " " + run(b.T, "", "ldd", program)) {
			if word[0] == '/' {
				files = append(files, word)
			}
		}
	}
	run(b.T, "", "cp", append([]string{"--parents", "--dereference", "--no-clobber", "-t", b.do("mount", builder)}, files...)...)
	b.do("config", "--env=PATH=/go/bin:/bin", "--env=GOMODCACHE=/modules", "--env=GOCACHE=/cache", "--env=GOTMPDIR=/cache",
		"--env=GOROOT=/go", "--env=GOPROXY=off", "--env=GOFLAGS=-buildvcs=false", builder)
	b.do("commit", builder, "builder")
	run(b.T, root, "go", "mod", "download")
	local := func(name string) string { return run(b.T, root, "go", "env", name) }
	b.do("build", "--pull-never", "--format=docker", "--build-arg=BUILDER=localhost/builder", "--tag=hvml",
		"-v", local("GOROOT")+":/go", "-v", local("GOMODCACHE")+":/modules", "-v", local("GOCACHE")+":/cache", ".")
}

type image struct {
	Entrypoint, Cmd []string
	User            string
	Volumes         map[string]struct{}
	Healthcheck     struct{ Test []string }
}

// serve runs an image as an engine would, checks its health, and returns its address.
func (b buildah) serve(name string, options []string, args ...string) (addr string) {
	var inspected struct{ Docker struct{ Config image } }
	if err := json.Unmarshal([]byte(b.do("inspect", "--type=image", name)), &inspected); err != nil {
		b.Fatal(err)
	}
	config := inspected.Docker.Config
	if _, ok := config.Volumes["/data"]; !ok || config.User != "65532:65532" {
		b.Errorf("the image has %+v", config)
	}
	if args == nil {
		args = config.Cmd
	}
	addr = harness.FreeAddr(b.T)
	inside := append(append([]string{"run", "--env=HVML_ADDR=" + addr}, options...), b.do("from", "--pull-never", name), "--")
	harness.Daemon(b.T, addr, "buildah", slices.Concat(b.storage, inside, config.Entrypoint, args)...)
	b.do(slices.Concat(inside, config.Healthcheck.Test[1:])...)
	return addr
}

func TestImage(t *testing.T) {
	t.Setenv("BUILDAH_ISOLATION", "chroot")
	dir, err := os.MkdirTemp("", "hvml-image") // t.TempDir is closed to the image's user
	if err != nil || os.Chmod(dir, 0o755) != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	b := buildah{t, []string{"--storage-driver=vfs", "--root=" + dir + "/images", "--runroot=" + dir + "/state"}}
	b.build()

	content := b.do("mount", b.do("from", "--pull-never", "hvml"))
	var size int
	if _, err := fmt.Sscan(run(t, content, "du", "--summarize", "--bytes"), &size); err != nil || size >= 40e6 {
		t.Errorf("the image has %d bytes: %v", size, err)
	}
	t.Logf("the image has %.1f MB", float64(size)/1e6)
	const want = "./etc/ssl/certs/ca-certificates.crt\n./hvml\n./usr/share/zoneinfo/Asia/Tokyo"
	if files := run(t, content, "sh", "-c", "find . -type f | sort"); files != want {
		t.Errorf("the image has:\n%s", files)
	}

	tab := rig.Open(t, "http://"+b.serve("hvml", nil)+"/counter")
	tab.Click("#more")
	tab.WaitText("#count", "1")

	own := site(t)
	click(t, b.serve("hvml", []string{"-v", own + ":/site:ro"}, "serve", "/site"), "1")

	recipe := filepath.Join(harness.Site(t, map[string]string{"Dockerfile": "FROM hvml\nCOPY site /site\nCMD [\"serve\", \"/site\"]\n"}), "Dockerfile")
	b.do("build", "--pull-never", "--format=docker", "--tag=own", "--file", recipe, filepath.Dir(own))
	click(t, b.serve("own", nil), "1")
}
