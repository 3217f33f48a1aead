package cht_test

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/plugin/cht"
	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

func withCHT(o *interp.Options) { o.Compilers = map[string]value.Compiler{".cht": cht.Compile} }

func TestCases(t *testing.T) { hvmltest.Run(t, "testdata", withCHT) }

func TestMemoryLimits(t *testing.T) {
	hvmltest.Run(t, "testdata/memory", withCHT, func(o *interp.Options) { o.Limits.Data, o.Limits.Nodes = 2<<20, 500 })
}

func TestTimeLimit(t *testing.T) {
	hvmltest.Run(t, "testdata/time", withCHT, func(o *interp.Options) { o.Limits.Busy, o.Limits.Data = 200*time.Millisecond, -1 })
}

// runner returns a function that runs body in a site that has w.cht.
func runner(t testing.TB, limits interp.Limits, templates, body string) (run func() (interp.Result, error), engine *interp.Engine) {
	options := interp.Options{Limits: limits, Permissions: interp.Permissions{Site: fstest.MapFS{"w.cht": {Data: []byte(templates)}}}}
	withCHT(&options)
	engine, err := interp.New(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { engine.Close() })
	program, err := engine.Compile("main.hvml", []byte(`<hvml target="html"><body><init as "ui" from "w.cht" />`+body+`</body></hvml>`))
	if err != nil {
		t.Fatal(err)
	}
	return func() (interp.Result, error) { return engine.Run(t.Context(), program, interp.Input{}) }, engine
}

// Any file is refused with a place in it, or runs without a panic and keeps its input text.
func FuzzTemplates(f *testing.F) {
	files, _ := filepath.Glob("testdata/*.cases")
	for _, file := range files {
		cases, err := os.ReadFile(file)
		if err != nil {
			f.Fatal(err)
		}
		for _, found := range regexp.MustCompile(`(?s)--- file w\.cht\n(.*?)\n--- `).FindAllSubmatch(cases, -1) {
			f.Add(string(found[1]))
		}
	}
	const body = `<init as "later" from "absent.json" async />
		<div>$ui.T({a: [1, {b: $STR.join('<', 'q', 'zq>')}], b: $STR.join('"', '><', 'q', 'zq>'), later: $later})</div>`
	f.Fuzz(func(t *testing.T, source string) {
		run, engine := runner(t, interp.Limits{Busy: 100 * time.Millisecond, Data: 1 << 20, CallDepth: 50}, source, body)
		if _, err := engine.Compile("w.cht", []byte(source)); err != nil {
			if e, ok := errors.AsType[*interp.Error](err); !ok || e.File != "w.cht" || e.Line < 1 {
				t.Fatalf("the mistake has no place: %v", err)
			}
			return
		}
		result, err := run()
		if exc.InternalFailure.Is(err) {
			t.Fatal(err)
		}
		// Inside a raw text element such as <xmp> the signs are harmless.
		if page, err := edom.ParseHTML(result.Document); err == nil && !strings.Contains(strings.ToLower(source), "zq") {
			for n := range page.Root().Descendants() {
				if !n.IsText() && n.Tag() == "qzq" {
					t.Fatalf("a value became an element: %s", result.Document)
				}
			}
		}
	})
}

func BenchmarkRows(b *testing.B) {
	const templates = `<? template Row ?><tr class="{{n % 2 ? 'odd' : 'even'}}"><td>{{n}}</td><td><a href="/{{n}}">{{name}}</a></td></tr><? /template ?>`
	run, _ := runner(b, interp.Limits{}, templates, `<table><tbody></tbody></table>
		<iterate on 1 by "ADD: LE 1000 BY 1"><update on "tbody" to "append" with $ui.Row({n: $?, name: 'row'}) /></iterate>`)
	for b.Loop() {
		if _, err := run(); err != nil {
			b.Fatal(err)
		}
	}
}
