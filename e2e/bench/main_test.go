// Package bench measures the built binary beside its baselines, on Linux. Each
// benchmark takes turns between what it compares, checks every answer, and
// reports medians and their ratio. With -short it only shows that it works.
package bench

import (
	"cmp"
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

// medians runs the trials in turn, and returns the median of each figure of each.
func medians(rounds int, trials ...func() []float64) [][]float64 {
	samples := make([][][]float64, len(trials))
	for range scaled(rounds) {
		for i, trial := range trials {
			samples[i] = append(samples[i], trial())
		}
	}
	middles := make([][]float64, len(trials))
	for i, runs := range samples {
		for figure := range runs[0] {
			slices.SortFunc(runs, func(x, y []float64) int { return cmp.Compare(x[figure], y[figure]) })
			middles[i] = append(middles[i], runs[len(runs)/2][figure])
		}
	}
	return middles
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
