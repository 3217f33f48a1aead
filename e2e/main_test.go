// Package e2e tests the built binary: in a real browser, and from the command line.
package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/hvml-live/hvml/e2e/harness"
)

var rig = harness.New()

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }

func TestCommandLine(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", filepath.Dir(rig.Binary(t))+string(os.PathListSeparator)+env.Getenv("PATH"))
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
	})
}
