// Package bench measures the built binary beside its baselines, on Linux. Each
// benchmark takes turns between what it compares, checks every answer, and
// reports medians over the rounds. With -short it only shows that it works.
package bench

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/hvml-live/hvml/e2e/harness"
)

var rig = harness.New()

func TestMain(m *testing.M) {
	rig.Plain = true
	os.Exit(rig.Main(m))
}

func check(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// scaled shrinks a count or a time under -short.
func scaled[T int | time.Duration](usual T) T {
	if testing.Short() {
		return max(1, usual/50)
	}
	return usual
}

// peer builds a baseline as the product is built.
func peer(b *testing.B, name string) string {
	path := filepath.Join(b.TempDir(), name)
	command := exec.Command("go", "build", "-trimpath", "-o", path, "./"+name)
	command.Env, command.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
	check(b, command.Run())
	return path
}

// results are indexed by round, trial and figure.
type results [][][]float64

// measure runs the trials in turn.
func measure(rounds int, trials ...func() []float64) results {
	all := make(results, scaled(rounds))
	for round := range all {
		for _, trial := range trials {
			all[round] = append(all[round], trial())
		}
	}
	return all
}

func (all results) median(of func(round [][]float64) float64) float64 {
	var values []float64
	for _, round := range all {
		values = append(values, of(round))
	}
	slices.Sort(values)
	return values[len(values)/2]
}

func (all results) figure(trial, figure int) float64 {
	return all.median(func(round [][]float64) float64 { return round[trial][figure] })
}

// ratio divides within each round, as a shared machine's speed drifts between them.
func (all results) ratio(trial, baseline, figure int) float64 {
	return all.median(func(round [][]float64) float64 { return round[trial][figure] / round[baseline][figure] })
}

func report(b *testing.B, figures map[string]float64) {
	b.ReportMetric(0, "ns/op") // the length of the whole run means nothing
	for unit, figure := range figures {
		b.ReportMetric(figure, unit)
	}
}

// cpuOf returns the seconds that all a server's threads have run.
func cpuOf(b *testing.B, s *harness.Server) float64 {
	var spent unix.Timespec
	check(b, unix.ClockGettime(int32(^s.Process.Pid<<3|2), &spent)) // the clock that clock_getcpuclockid(3) names
	return float64(spent.Nano()) / 1e9
}

// memoryOf returns a server's resident bytes.
func memoryOf(b *testing.B, s *harness.Server) float64 {
	statm, err := os.ReadFile("/proc/" + strconv.Itoa(s.Process.Pid) + "/statm")
	check(b, err)
	pages, err := strconv.Atoi(strings.Fields(string(statm))[1])
	check(b, err)
	return float64(pages * os.Getpagesize())
}
