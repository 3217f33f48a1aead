package cht

import (
	"cmp"
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// A query is a pipeline: each stage's value is the input of the next.
type query struct {
	source *value.Source
	at     int // its offset in source
	stages []stage
	// ending is "extend" or "attributes" if that is the last stage's tag. Such a tag leaves
	// the value as it is, and tells the element that takes the value what to do with it.
	ending string
}

// A stage is one step of a pipeline, written `tag:value`.
type stage struct {
	tag   string
	value expr
}

func isFrom(s stage) bool { return s.tag == "from" }

func (q *query) eval(ctx context) (value.Value, error) {
	ctx.start = ctx.input
	v, err := runStages(ctx, q.stages)
	return v, q.source.At(q.at, err)
}

// applyToItems adds the `from` that `foreach` and `group` imply: there, `users | expr:name` means
// `users | from | expr:name`. It goes after any `wait`, since the list must first have arrived.
func (q *query) applyToItems() {
	i := 1
	for i < len(q.stages) && q.stages[i].tag == "wait" {
		i++
	}
	if i < len(q.stages) && !slices.ContainsFunc(q.stages, isFrom) {
		q.stages = slices.Insert(q.stages, i, stage{tag: "from", value: input})
	}
}

func runStages(ctx context, stages []stage) (value.Value, error) {
	for i, s := range stages {
		v, err := s.value(ctx)
		if err != nil {
			return nil, err
		}
		if s.tag == "wait" {
			v, err = ctx.wait(v)
			if err != nil {
				return nil, err
			}
		}
		ctx.input = v
		if isFrom(s) {
			return runStagesOnItems(ctx, stages[i+1:])
		}
	}
	return ctx.input, nil
}

// runStagesOnItems runs the stages after a `from` on each member of the input, and gives an
// array of the results. If another `from` is among them, their arrays are joined into one.
func runStagesOnItems(ctx context, stages []stage) (value.Value, error) {
	results := value.NewArray()
	givesArrays := slices.ContainsFunc(stages, isFrom)
	err := ctx.each(input, func(ctx context) error {
		v, err := runStages(ctx, stages)
		if err != nil {
			return err
		}
		if givesArrays {
			results.Append(slices.Collect(v.(*value.Array).Values())...)
		} else {
			results.Append(v)
		}
		return nil
	})
	return results, err
}

// each calls visit with each member of a container as the input. Null and undefined have none.
func (ctx context) each(of expr, visit func(context) error) error {
	v, err := of(ctx)
	if err != nil || isAbsent(v) {
		return err
	}
	members, ok := v.(value.Container)
	if !ok {
		return cmp.Or(ctx.checkArrived(v), exc.NotIterable.New("this %s has no items", lib.TypeName(v)))
	}
	if err := meter.ChargeEach(ctx.host, int64(members.Len()), valueSize); err != nil {
		return err
	}
	// This walks a copy: visit may load a file, and meanwhile other coroutines may change the container.
	for i, item := range slices.Collect(members.Values()) {
		if err := ctx.host.Step(); err != nil {
			return err
		}
		ctx.input = item
		ctx.index = value.Number(i)
		if err := visit(ctx); err != nil {
			return err
		}
	}
	return nil
}
