package logic_test

import (
	"testing"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/logic"
	"github.com/hvml-live/hvml/interp/value"
)

// deployed is the environment of a site that runs without --dev, where nobody listens to advice.
type deployed struct{ lib.Env }

func (deployed) IsAdvising() bool { return false }

func newCall(name string, args ...value.Value) *lib.Call {
	property, _ := logic.Table().Property(name)
	return &lib.Call{Env: deployed{}, Method: property.(*lib.Property).Get, Args: args}
}

func TestLoopConditionsDoNotAllocate(t *testing.T) {
	var calls []*lib.Call
	for _, name := range []string{"not", "and", "or", "xor", "eq", "ne", "lt", "le", "gt", "ge"} {
		calls = append(calls,
			newCall(name, value.LongInt(1000), value.Number(1000)),
			newCall(name, value.ULongInt(1000), value.String("2000")))
	}
	for _, name := range []string{"streq", "strne", "strlt", "strge"} {
		calls = append(calls,
			newCall(name, value.String("case"), value.String("Éclair"), value.String("éclair")),
			newCall(name, value.String("caseless"), value.String("Éclair"), value.String("éclair")))
	}
	for _, call := range calls {
		allocations := testing.AllocsPerRun(10, func() {
			if _, err := call.Invoke(); err != nil {
				t.Fatal(err)
			}
		})
		if allocations > 0 {
			t.Errorf("%s%v allocates %v times", call.Method.FullName(), call.Args, allocations)
		}
	}
}

func BenchmarkLess(b *testing.B) {
	call := newCall("lt", value.LongInt(1000), value.Number(2000))
	for b.Loop() {
		if _, err := call.Invoke(); err != nil {
			b.Fatal(err)
		}
	}
}
