package interp_test

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// benchProgram compiles a file of testdata/bench, after replacing pairs of texts in it.
func benchProgram(t testing.TB, engine *interp.Engine, name string, replacements ...string) *interp.Program {
	t.Helper()
	source, err := os.ReadFile("testdata/bench/" + name + ".hvml")
	if err != nil {
		t.Fatal(err)
	}
	program, err := engine.Compile(name+".hvml", []byte(strings.NewReplacer(replacements...).Replace(string(source))))
	if err != nil {
		t.Fatal(err)
	}
	return program
}

type workload struct {
	name string
	n    int
	want string
}

func workloads() []workload {
	return []workload{
		{"loop", 100_000, "4999950000"},
		{"calls", 50_000, "16667"},
		{"list", 20_000, "20000"},
		{"updates", 50_000, `"pass 49999"`},
		{"records", 2000, "[998,999]"},
	}
}

func (w workload) run(t testing.TB, engine *interp.Engine, program *interp.Program) {
	t.Helper()
	request := value.NewObject(1)
	request.Set("n", value.String(fmt.Sprint(w.n))) // as a query gives it
	result, err := engine.Run(t.Context(), program, interp.Input{Request: request, DiscardDocument: true})
	if got := ejson.JSON(result.Value); err != nil || got != w.want {
		t.Fatalf("%s: got %s, %v; want %s", w.name, got, err, w.want)
	}
}

func TestWorkloads(t *testing.T) {
	engine := newEngine(t, interp.Options{Limits: interp.Limits{Busy: -1}})
	for _, w := range workloads() {
		w.run(t, engine, benchProgram(t, engine, w.name))
	}
}

func BenchmarkWorkloads(b *testing.B) {
	for _, w := range workloads() {
		b.Run(w.name, func(b *testing.B) {
			engine := newEngine(b, interp.Options{})
			program := benchProgram(b, engine, w.name)
			b.ReportAllocs()
			for b.Loop() {
				w.run(b, engine, program)
			}
		})
	}
}

func BenchmarkCompile(b *testing.B) {
	const row = `<test with ($n > %d)><p class="row" id="r%[1]d">Row $n of $STR.join('a', $n)</p><init as "v%[1]d" with { a: [1, $n] } /></test>` + "\n"
	for _, rows := range []int{1000, 10_000} {
		source := []byte("<hvml><body>")
		for i := range rows {
			source = fmt.Appendf(source, row, i)
		}
		source = append(source, "</body></hvml>"...)
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			engine := newEngine(b, interp.Options{})
			b.ReportAllocs()
			for b.Loop() {
				if _, err := engine.Compile("long.hvml", source); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// A tab is an open page, as a server holds it.
type tab struct {
	render.Headless
	program render.Session
	page    *render.Page
	paint   []byte
	painted chan struct{}
	text    string // the last that changed
}

func (t *tab) Show(p *render.Page)    { t.page = p }
func (t *tab) End(value.Value, error) {}
func (t *tab) Change(_ *render.Page, c edom.Change) {
	if c.Op == edom.Replace {
		t.text = c.First.Text()
	}
}

func (t *tab) Flush() {
	if len(t.paint) == 0 {
		t.paint = (&edom.Serializer{Handles: t.page.Doc}).Document(t.paint, t.page.Doc)
		t.painted <- struct{}{}
	}
}

func (t *tab) open(engine *interp.Engine, program *interp.Program) {
	t.paint = t.paint[:0]
	t.program = engine.Open(program, render.Config{Renderer: t})
	t.program.Do(func() {})
	<-t.painted
}

func newTab() *tab { return &tab{painted: make(chan struct{}, 1)} }

func BenchmarkFirstPaint(b *testing.B) {
	engine := newEngine(b, interp.Options{})
	program, t := benchProgram(b, engine, "counter"), newTab()
	b.ReportAllocs()
	for b.Loop() {
		t.open(engine, program)
	}
	if !strings.Contains(string(t.paint), ">Row 100</li>") {
		b.Fatalf("painted %s", t.paint)
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func BenchmarkIdlePage(b *testing.B) {
	const count = 1000
	engine := newEngine(b, interp.Options{})
	program, t := benchProgram(b, engine, "counter"), newTab()
	for b.Loop() {
		open, before := make([]render.Session, count), liveHeap()
		for i := range open {
			t.open(engine, program)
			open[i] = t.program
		}
		b.ReportMetric(float64(liveHeap()-before)/count, "B/page")
		runtime.KeepAlive(open)
	}
}

func BenchmarkClick(b *testing.B) {
	for _, rows := range []string{"100", "10000"} {
		b.Run(rows, func(b *testing.B) {
			engine, t := newEngine(b, interp.Options{}), newTab()
			t.open(engine, benchProgram(b, engine, "counter", "$0<, 100)", "$0<, "+rows+")"))
			handled := make(chan struct{}, 1)
			event := &render.Event{Type: "click", Bubbles: true, Begin: func() {}, End: func(bool) { handled <- struct{}{} }}
			click := func() {
				event.Target = t.page.Doc.Handle(t.page.Doc.ByID("add", nil)[0])
				t.program.Dispatch(t.page, event)
			}
			b.ReportAllocs()
			for b.Loop() {
				t.program.Do(click)
				<-handled
			}
			if t.text != fmt.Sprint(b.N) {
				b.Fatalf("the page shows %q after %d clicks", t.text, b.N)
			}
		})
	}
}

// Each operation is one change to a view of 1,000 rows: a cell, a swap of two rows, or new objects for all.
func BenchmarkView(b *testing.B) {
	for _, change := range []string{"cell", "swap", "renew"} {
		b.Run(change, func(b *testing.B) {
			const changes = 500 // so that building the view counts for little
			engine := newEngine(b, interp.Options{Limits: interp.Limits{Busy: -1}})
			program := benchProgram(b, engine, "view")
			request := value.NewObject(2)
			request.Set("n", value.LongInt(changes))
			request.Set("change", value.String(change))
			for b.Loop() {
				if _, err := engine.Run(b.Context(), program, interp.Input{Request: request}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*changes), "µs/change")
		})
	}
}
