package hvmltest_test

import (
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// isInFastPath reports whether a fast path is among the Go functions that are running.
func isInFastPath() bool {
	for depth := 0; ; depth++ {
		_, file, _, ok := runtime.Caller(depth)
		if !ok {
			return false
		}
		if filepath.Base(file) == "compile_fast.go" {
			return true
		}
	}
}

// The test files call $probe.pass(name, v) in places that a fast path evaluates. It gives v back, and
// notes by which way it was reached.
func TestFilesRunWithAndWithoutFastPaths(t *testing.T) {
	ways := map[string][]bool{}
	probe := value.NewObject(1)
	probe.Set("pass", &value.Dynamic{Get: func(_ value.Caller, args []value.Value) (value.Value, error) {
		name := value.Stringify(args[0])
		ways[name] = append(ways[name], isInFastPath())
		return args[1], nil
	}})
	hvmltest.Run(t, "testdata", func(o *interp.Options) {
		o.Variables = map[string]value.Value{"probe": probe}
		o.Modules = map[string]value.Value{} // An option that replaces these must not lose the switch.
	})
	for name := range strings.FieldsSeq("operator method shortcut key update-here update-id update-key") {
		if want := []bool{true, false}; !slices.Equal(ways[name], want) {
			t.Errorf("%s: in a fast path: got %v, want %v", name, ways[name], want)
		}
	}
}
