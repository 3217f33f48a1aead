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
	at     int
	stages []stage
	ending string // "extend" or "attributes", for whoever takes the value
}

type stage struct {
	tag   string
	value expr
}

func isFrom(s stage) bool { return s.tag == "from" }

func (q *query) eval(c context) (value.Value, error) {
	c.start = c.input
	v, err := flow(c, q.stages)
	return v, q.source.At(q.at, err)
}

// generate makes the stages after the first, and after any `wait`, apply to
// each item, unless a `from` says where that begins.
func (q *query) generate() {
	i := 1
	for i < len(q.stages) && q.stages[i].tag == "wait" {
		i++
	}
	if i < len(q.stages) && !slices.ContainsFunc(q.stages, isFrom) {
		q.stages = slices.Insert(q.stages, i, stage{"from", input})
	}
}

func flow(c context, stages []stage) (v value.Value, err error) {
	for i, s := range stages {
		v, err = s.value(c)
		if err == nil && s.tag == "wait" {
			v, err = c.wait(v)
		}
		c.input = v
		if err != nil {
			return nil, err
		}
		if isFrom(s) {
			return flowEach(c, stages[i+1:])
		}
	}
	return c.input, nil
}

func flowEach(c context, stages []stage) (value.Value, error) {
	results, nested := value.NewArray(), slices.ContainsFunc(stages, isFrom)
	err := c.each(input, func(c context) error {
		v, err := flow(c, stages)
		if err != nil {
			return err
		}
		if nested {
			results.Append(slices.Collect(v.(*value.Array).Values())...)
		} else {
			results.Append(v)
		}
		return nil
	})
	return results, err
}

// each makes each member of a container the input in turn.
func (c context) each(of expr, visit func(context) error) error {
	v, err := of(c)
	if err != nil || isAbsent(v) {
		return err
	}
	members, ok := v.(value.Container)
	if !ok {
		return cmp.Or(c.checkArrived(v), exc.NotIterable.New("this %s has no items", lib.TypeName(v)))
	}
	if err := meter.ChargeEach(c.host, int64(members.Len()), valueSize); err != nil {
		return err
	}
	// Other coroutines may change the container while a file is being loaded.
	for i, item := range slices.Collect(members.Values()) {
		if err := c.host.Step(); err != nil {
			return err
		}
		c.input, c.index = item, value.Number(i)
		if err := visit(c); err != nil {
			return err
		}
	}
	return nil
}
