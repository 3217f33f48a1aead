// Package hvmltest runs tests of the language that are written as data files.
//
// In a ".expr" file each line is a check, and all run in order in one runner:
//
//	$STR.toupper('é') => 'É'
//	$STR.toupper(1) => !WrongDataType
//	silently $STR.toupper(1) => false
//	name = 'binds $name for later lines'
//
// A ".cases" file holds programs. Each starts with "=== name" and is followed by
// sections: "--- result", "--- body", "--- document", "--- stdout", "--- error",
// "--- warnings" (from compiling), "--- advice" (all that --dev would show), "--- request"
// and "--- file NAME". An empty section expects nothing to be there. A program without <hvml> is
// the content of a body. Types must match exactly.
package hvmltest

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/fastpath"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// Option changes the engine's options, which start unrestricted in a scratch folder.
type Option = func(*interp.Options)

// Run runs every test file in dir, once with the compiler's fast paths and once without.
func Run(t *testing.T, dir string, options ...Option) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	formats := map[string]func(t *testing.T, name, text string, options ...Option){
		".expr":  Expressions,
		".cases": Cases,
	}
	found := false
	for _, entry := range entries {
		run := formats[filepath.Ext(entry.Name())]
		if run == nil {
			continue
		}
		found = true
		path := filepath.Join(dir, entry.Name())
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(entry.Name(), func(t *testing.T) {
			BothWays(t, options, func(t *testing.T, options ...Option) { run(t, path, string(text), options...) })
		})
	}
	if !found {
		t.Fatalf("%s has no test files", dir)
	}
}

// BothWays runs a test twice: as the subtest "fast" with the options as they are, and as "general" with
// one more that turns the compiler's fast paths off.
func BothWays(t *testing.T, options []Option, test func(t *testing.T, options ...Option)) {
	t.Helper()
	withoutFastPaths := func(o *interp.Options) { o.Modules = fastpath.Disable(o.Modules) }
	t.Run("fast", func(t *testing.T) { test(t, options...) })
	t.Run("general", func(t *testing.T) { test(t, append(slices.Clip(options), withoutFastPaths)...) })
}

// Outcome is all that came of a program.
type Outcome struct {
	interp.Result
	Stdout   string
	Advice   string  // all that --dev would show, a line for each
	Warnings []error // from compiling
}

// A lockedBuffer takes the output of a program, whose runners may write at the same time.
type lockedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}

// Program runs source as "main.hvml" in a scratch folder that holds files.
func Program(t testing.TB, source string, files map[string]string, request value.Value, options ...Option) Outcome {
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
	var stdout, advice lockedBuffer
	o := interp.Options{
		Permissions: interp.Permissions{Unrestricted: true, SiteDir: dir},
		Stdout:      &stdout,
		Log:         slog.New(slog.DiscardHandler),
	}
	o.Limits.Busy = time.Minute // Tests may run on a slow machine, with the race detector.
	for _, option := range options {
		option(&o)
	}
	engine, err := interp.New(o)
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	if !strings.Contains(source, "<hvml") {
		source = `<hvml target="html"><body>` + source + "</body></hvml>"
	}
	program, err := engine.Compile("main.hvml", []byte(source))
	if err != nil {
		return Outcome{Result: interp.Result{Value: value.Undefined, Err: err}}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	warn := func(place, message string) { fmt.Fprintf(&advice, "%s: %s\n", place, message) }
	result, _ := engine.Run(ctx, program, interp.Input{Request: request, Warn: warn})
	return Outcome{result, stdout.String(), advice.String(), program.Warnings()}
}

// Show writes v with its types, for comparing and for messages. A set is
// written as an array.
func Show(v value.Value) string { return string(ejson.Format{Typed: true}.Append(nil, v)) }

func parse(t *testing.T, where, text string) value.Value {
	t.Helper()
	v, err := syntax.ParseData(text)
	if err != nil {
		t.Fatalf("%s: %v", where, err)
	}
	return v
}
