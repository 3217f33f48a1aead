package interp_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

func compile(t testing.TB, engine *interp.Engine, body string) *interp.Program {
	t.Helper()
	program, err := engine.Compile("main.hvml", []byte(`<hvml target="html"><body>`+body+"</body></hvml>"))
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func TestSetActionsFollowTheirLogic(t *testing.T) {
	engine := newEngine(t, interp.Options{})
	program := compile(t, engine, `<init as="s" with=$REQ[0] uniquely /><update on=$s to=$REQ[2] with=$REQ[1] /><exit with=$s />`)
	for action, keeps := range map[string]func(a, b bool) bool{
		"unite":     func(a, b bool) bool { return a || b },
		"intersect": func(a, b bool) bool { return a && b },
		"subtract":  func(a, b bool) bool { return a && !b },
		"xor":       func(a, b bool) bool { return a != b },
		"displace":  func(_, b bool) bool { return b },
	} {
		t.Run(action, rapid.MakeCheck(func(r *rapid.T) {
			const most = 12
			lists := rapid.SliceOf(rapid.Map(rapid.IntRange(0, most), func(n int) value.Value { return value.Number(n) }))
			a, b := lists.Draw(r, "a"), lists.Draw(r, "b")
			want := value.NewSet(nil, false)
			for n := range most + 1 {
				if v := value.Value(value.Number(n)); keeps(slices.Contains(a, v), slices.Contains(b, v)) {
					want.Add(v)
				}
			}
			request := value.NewArray(value.NewArray(a...), value.NewArray(b...), value.String(action))
			if got, err := engine.Run(t.Context(), program, interp.Input{Request: request}); err != nil || !value.Equal(got.Value, want) {
				r.Fatalf("got %s, %v; want %s", value.Stringify(got.Value), err, value.Stringify(want))
			}
		}))
	}
}
