package str_test

import (
	"runtime"
	"testing"

	"github.com/hvml-live/hvml/internal/tool/hvmltest"
)

func TestCases(t *testing.T) { hvmltest.Run(t, "testdata") }

func TestALongResultIsAllocatedOnce(t *testing.T) {
	const size = 20_000_000
	for _, call := range []string{"repeat('ab', 1e7)", "pad('a', 2e7)", "pad('a', 2e7, 'xyz', 'left')", "pad('a', 2e7, 'xyz', 'both')"} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		hvmltest.Expressions(t, "long", "$STR.nr_chars($STR."+call+") => 20000000UL")
		runtime.ReadMemStats(&after)
		if took := after.TotalAlloc - before.TotalAlloc; took > size*3/2 {
			t.Errorf("%s allocated %d bytes", call, took)
		}
	}
}
