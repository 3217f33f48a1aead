// Package harness runs the built hvml binary, and drives it with Chromium.
//
// A package of tests has one [Rig]. A test writes a [Site], has the rig start a [Server] for it, and opens
// that in a [Tab], perhaps through a [Proxy] that imitates a bad network. All of them end with the test.
package harness

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"sync"
	"testing"
	"time"
)

// Patience is how long a test waits for a condition. It is long because a
// passing test never waits it out.
const Patience = 60 * time.Second

// Rig is what the tests of one package share: the binary and a browser, each
// made when first needed.
type Rig struct {
	// Plain builds the binary as a release is built, even if the tests have the race detector.
	Plain bool

	dir         string // a temporary folder for the binary and the browser's profile
	binary      func() (string, error)
	browser     func() (context.Context, error)
	stopBrowser func()
}

// New returns a rig. Call its Main from TestMain.
func New() *Rig {
	r := &Rig{stopBrowser: func() {}}
	r.binary = sync.OnceValues(r.build)
	r.browser = sync.OnceValues(r.startBrowser)
	return r
}

// Main runs the tests and cleans up.
func (r *Rig) Main(m *testing.M) int {
	var err error
	r.dir, err = os.MkdirTemp("", "hvml-e2e")
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	defer os.RemoveAll(r.dir)
	defer func() { r.stopBrowser() }() // startBrowser replaces it while the tests run
	return m.Run()
}

// build builds hvml and returns its path. Unless the rig is Plain, it has the race detector if the tests do.
func (r *Rig) build() (string, error) {
	args := []string{"build", "-o", r.dir + string(filepath.Separator)}
	env := os.Environ()
	if r.Plain {
		args = append(args, "-trimpath")
		env = append(env, "CGO_ENABLED=0")
	} else if hasRaceDetector() {
		// Without the profile, the packages that were compiled for the tests serve the binary too.
		args = append(args, "-race", "-pgo=off")
	}
	command := exec.Command("go", append(args, "github.com/hvml-live/hvml/cmd/hvml")...)
	command.Env = env
	if out, err := command.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building hvml: %w\n%s", err, out)
	}
	return exec.LookPath(filepath.Join(r.dir, "hvml"))
}

func hasRaceDetector() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// Binary returns the path of hvml.
func (r *Rig) Binary(t testing.TB) string {
	t.Helper()
	path, err := r.binary()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// Site writes files into a new folder.
func Site(t testing.TB, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// Program wraps the content of a body in a program.
func Program(body string) string {
	return `<hvml target="html"><head><link rel="icon" href="data:," /></head><body>` + body + "</body></hvml>"
}

// Eventually waits until check returns "", or fails with what it last returned.
func Eventually(t testing.TB, check func() (problem string)) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for {
		problem := check()
		if problem == "" {
			return
		}
		if time.Now().After(deadline) {
			t.Fatal(problem)
		}
		time.Sleep(20 * time.Millisecond)
	}
}
