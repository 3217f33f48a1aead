package hfl_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hvml-live/hvml/internal/plugin/hfl"
	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

func plugIn(o *interp.Options) {
	o.Variables = map[string]value.Value{"_HFL": hfl.Table()}
	o.Compilers = map[string]value.Compiler{".hfl": hfl.Compile}
	o.Executors = map[string]value.Executor{"SCOPE": hfl.Execute}
	o.RuleChecks = map[string]func([]string) error{"SCOPE": hfl.CheckRule}
}

func smallLimits(o *interp.Options) { o.Limits.Data, o.Limits.Nodes, o.Limits.Nesting = 1<<20, 500, 24 }

func TestCases(t *testing.T)  { hvmltest.Run(t, "testdata", plugIn) }
func TestLimits(t *testing.T) { hvmltest.Run(t, "testdata/limits", plugIn, smallLimits) }

func TestRunTime(t *testing.T) {
	hvmltest.Run(t, "testdata/time", plugIn, func(o *interp.Options) { o.Limits.Busy, o.Limits.Data = 200*time.Millisecond, -1 })
}

// The race detector sees it if a load writes to what the file compiled to.
func TestSessionsShareAFile(t *testing.T) {
	var options interp.Options
	plugIn(&options)
	engine, err := interp.New(options)
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	program, err := engine.Compile("page.hfl", []byte(`<\ p word:2 { tag="b" } \><style>a {}</style><script>go()</script><p>one two</p>`))
	if err != nil {
		t.Fatal(err)
	}
	var sessions sync.WaitGroup
	for range 8 {
		sessions.Go(func() {
			result, err := engine.Run(t.Context(), program, interp.Input{})
			if want := "<script>go()</script></head><body><p>one <b>two</b></p>"; err != nil || !strings.Contains(result.Document, want) {
				t.Errorf("got %s, %v; want %s", result.Document, err, want)
			}
		})
	}
	sessions.Wait()
}

// samples returns what a pattern's first group matches in the test files.
func samples(f *testing.F, pattern string) (found []string) {
	names, _ := filepath.Glob("testdata/*.cases")
	for _, name := range names {
		text, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(string(text), -1) {
			found = append(found, match[1])
		}
	}
	if len(found) == 0 {
		f.Fatalf("no test has %s", pattern)
	}
	return found
}

// FuzzRule takes "@" for a substituted value.
func FuzzRule(f *testing.F) {
	for _, rule := range samples(f, `"SCOPE: (.*?)"`) {
		f.Add(strings.ReplaceAll(rule, "$", "@"))
	}
	f.Fuzz(func(t *testing.T, rule string) {
		if err := hfl.CheckRule(strings.Split("SCOPE:"+rule, "@")); err != nil && err.Error() == "" {
			t.Error("the mistake has no message")
		}
	})
}

const fuzzedPage = `<p class="a" id="x">The qu<b>ick <i>brown</i></b> fox, <a href="/">ju</a>mps<br>over</p>
<ul><li>one, two</li><li>three</li></ul><table><tr><td>1</td><td>2</td></tr><tr><td>3</td></tr></table><p>last</p>`

// FuzzFile runs whatever compiles. Every failure must have its place in the file.
func FuzzFile(f *testing.F) {
	for _, code := range samples(f, `(?s)run\('''(.*?)'''`) {
		f.Add(`<\ ` + code + ` \>` + fuzzedPage)
	}
	for _, file := range samples(f, `(?s)--- file \S+\.hfl\n(.*?)\n---`) {
		f.Add(file)
	}
	var options interp.Options
	plugIn(&options)
	smallLimits(&options)
	engine, err := interp.New(options)
	if err != nil {
		f.Fatal(err)
	}
	defer engine.Close()
	placed := regexp.MustCompile(`^page\.hfl:\d+:\d+: `)
	f.Fuzz(func(t *testing.T, text string) {
		program, err := engine.Compile("page.hfl", []byte(text))
		if err == nil {
			_, err = engine.Run(t.Context(), program, interp.Input{})
		}
		if err != nil && (!placed.MatchString(err.Error()) || strings.Contains(err.Error(), "InternalFailure")) {
			t.Fatal(err)
		}
	})
}
