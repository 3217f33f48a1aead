package htms_test

import (
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/hvml-live/hvml/internal/plugin/htms"
	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

func plugIn(o *interp.Options) { o.Compilers = map[string]value.Compiler{".htms": htms.Compile} }

func smallLimits(o *interp.Options) {
	o.Limits.Data, o.Limits.Nesting, o.Limits.CallDepth = 1<<20, 24, 400
}

func shortTime(o *interp.Options) { o.Limits.Busy = 200 * time.Millisecond }

func TestCases(t *testing.T)   { hvmltest.Run(t, "testdata", plugIn) }
func TestLimits(t *testing.T)  { hvmltest.Run(t, "testdata/limits", plugIn, smallLimits) }
func TestRunTime(t *testing.T) { hvmltest.Run(t, "testdata/time", plugIn, shortTime) }

// FuzzFile runs whatever compiles, with no permissions. Every failure must have
// its place in the file.
func FuzzFile(f *testing.F) {
	cases, err := os.ReadFile("testdata/tags.cases")
	if err != nil {
		f.Fatal(err)
	}
	for _, program := range regexp.MustCompile(`(?s)<htms>.*?</htms>`).FindAllString(string(cases), -1) {
		f.Add(program)
	}
	var options interp.Options
	for _, option := range []hvmltest.Option{plugIn, smallLimits, shortTime} {
		option(&options)
	}
	engine, err := interp.New(options)
	if err != nil {
		f.Fatal(err)
	}
	defer engine.Close()
	placed := regexp.MustCompile(`^m\.htms:\d+:\d+: `)
	f.Fuzz(func(t *testing.T, text string) {
		program, err := engine.Compile("m.htms", []byte(text))
		if err == nil {
			_, err = engine.Run(t.Context(), program, interp.Input{})
		}
		if err != nil && (!placed.MatchString(err.Error()) || strings.Contains(err.Error(), "InternalFailure")) {
			t.Fatal(err)
		}
	})
}
