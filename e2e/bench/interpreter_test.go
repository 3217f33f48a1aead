package bench

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

// process returns a trial whose figures are a whole process's CPU seconds and its peak memory.
func process(b *testing.B, want, program string, args ...string) func() []float64 {
	return func() []float64 {
		command := exec.Command(program, args...)
		out, err := command.CombinedOutput()
		if got := strings.TrimSpace(string(out)); err != nil || got != want {
			b.Fatalf("%s gave %s, want %s: %v", command, got, want, err)
		}
		state := command.ProcessState
		return []float64{(state.UserTime() + state.SystemTime()).Seconds(), float64(state.SysUsage().(*syscall.Rusage).Maxrss)}
	}
}

func answerOf(name string, n int) string {
	switch name {
	case "loop":
		return fmt.Sprint(n * (n - 1) / 2)
	case "calls":
		return fmt.Sprint((n + 2) / 3)
	case "updates":
		return fmt.Sprintf(`"pass %d"`, n/1000*1000-1)
	case "records":
		return fmt.Sprintf("[%d,999]", n/1000*499)
	}
	return fmt.Sprint(n)
}

func BenchmarkInterpreter(b *testing.B) {
	starlark, sizes := peer(b, "starlark"), map[string]int{"loop": 100_000, "calls": 50_000, "list": 20_000, "updates": 50_000, "records": 2000}
	for _, program := range []struct {
		name, baseline string
		target         float64
	}{{"loop", "loop", 1}, {"calls", "calls", 1}, {"list", "loop", .65}, {"updates", "loop", .65}, {"records", "loop", .8}} {
		b.Run(program.name, func(b *testing.B) {
			ours := func(n int) func() []float64 {
				return process(b, answerOf(program.name, n), rig.Binary(b), "run", "-t", "-q", fmt.Sprint("n=", n), "testdata/"+program.name+".hvml")
			}
			n, theirN := sizes[program.name], sizes[program.baseline]
			m := measure(31, ours(n), ours(10*n),
				process(b, answerOf(program.baseline, theirN), starlark, "testdata/"+program.baseline+".star", fmt.Sprint(theirN)),
				process(b, "0", rig.Binary(b), "run", "-t", "-q", "n=0", "testdata/loop.hvml"), process(b, "0", starlark, "testdata/loop.star", "0"))
			const usual, tenfold, theirs, start, theirStart = 0, 1, 2, 3, 4
			withoutStart := m.median(func(r [][]float64) float64 { return (r[usual][0] - r[start][0]) / (r[theirs][0] - r[theirStart][0]) })
			report(b, map[string]float64{
				"ms": m.figure(usual, 0) * 1e3, "ms-starlark": m.figure(theirs, 0) * 1e3, "ratio": m.ratio(usual, theirs, 0), "ratio-target": program.target,
				"start-ms": m.figure(start, 0) * 1e3, "start-ms-starlark": m.figure(theirStart, 0) * 1e3, "ratio-without-start": withoutStart,
				"tenfold-time": m.ratio(tenfold, usual, 0), "tenfold-memory": m.ratio(tenfold, usual, 1),
			})
		})
	}
}

func BenchmarkSourceSize(b *testing.B) {
	file := func(sections int) func() []float64 {
		var body strings.Builder
		for i := range sections {
			fmt.Fprintf(&body, `<section id="s%d"><init as "v" with { n: %[1]d } /><test with ($v.n > 0)><p class="c">Part $v.n</p></test></section>`+"\n", i+1)
		}
		dir := harness.Site(b, map[string]string{"a.hvml": harness.Program(body.String() + `<exit with $DOC.query('p').count() />`)})
		return process(b, fmt.Sprint(sections), rig.Binary(b), "run", "-t", filepath.Join(dir, "a.hvml"))
	}
	m := measure(15, file(scaled(2000)), file(scaled(20_000)))
	report(b, map[string]float64{"ms": m.figure(0, 0) * 1e3, "tenfold-time": m.ratio(1, 0, 0), "tenfold-memory": m.ratio(1, 0, 1)})
}
