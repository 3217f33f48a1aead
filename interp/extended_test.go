package interp_test

import (
	"context"
	"errors"
	"iter"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// A beacon is an entity that flashes three times for each observer.
type beacon struct{ observers atomic.Int64 }

func (*beacon) Kind() value.Kind { return value.KindNative }

func (b *beacon) Property(name string) (value.Value, bool) {
	return value.Number(b.observers.Load()), name == "observers"
}

func (b *beacon) Observe(event string, to value.Listener) (stop func(), err error) {
	if event == "fog" {
		return nil, &value.Exception{Name: "Unsupported", Info: "a beacon has no horn"}
	}
	b.observers.Add(1)
	go func() {
		defer to.End()
		for _, colour := range []string{"red", "green", "red"} {
			<-to.Emit("flash:"+colour, value.String(colour))
		}
	}()
	return func() { b.observers.Add(-1) }, nil
}

func describeQuery(_ value.Caller, q value.Query) (value.Value, error) {
	return value.NewArray(value.String(q.Tag), value.String(q.Rule), q.On, q.With, value.String(q.Against), value.Bool(q.Descending)), nil
}

// naturals counts without end, or fails on reaching the element's `with`.
func naturals(_ value.Caller, q value.Query) iter.Seq2[value.Value, error] {
	return func(yield func(value.Value, error) bool) {
		for n := q.On.(value.Number); ; n++ {
			if q.With == n {
				yield(nil, &value.Exception{Name: "Overflow", Info: "far enough"})
				return
			}
			if !yield(n, nil) {
				return
			}
		}
	}
}

func loadLines(_ value.Caller, r interp.Resource) (value.Value, error) {
	if len(strings.TrimSpace(string(r.Body))) == 0 {
		return nil, &value.Exception{Name: "NoData", Info: r.Name + " has no lines"}
	}
	return value.From(map[string]any{"name": r.Name, "trusted": r.Trusted, "lines": strings.Fields(string(r.Body))})
}

func TestExtensions(t *testing.T) {
	hvmltest.Run(t, "testdata/extended", func(o *interp.Options) {
		o.Limits.Data = 1 << 20
		o.Variables = map[string]value.Value{"BEACON": &beacon{}, "STOCK": value.NewArray(value.Number(1))}
		o.Modules = map[string]value.Value{"beacon": &beacon{}}
		o.Funcs = map[string]value.Executor{
			"Describe": describeQuery,
			"Nothing":  func(value.Caller, value.Query) (value.Value, error) { return nil, nil },
			"Jam":      func(value.Caller, value.Query) (value.Value, error) { return nil, errors.New("the winch is jammed") },
			"Later": func(c value.Caller, q value.Query) (value.Value, error) {
				return q.On, c.Block(func(context.Context) error { return nil })
			},
		}
		o.Classes = map[string]value.Iterator{"Naturals": naturals}
		o.Executors = map[string]value.Executor{"ECHO": describeQuery}
		o.Loaders = map[string]interp.Loader{
			".lines":   loadLines,
			"text/css": loadLines,
			".kit": func(value.Caller, interp.Resource) (value.Value, error) {
				return value.From(map[string]any{"repeat": strings.Repeat})
			},
		}
	})
}
