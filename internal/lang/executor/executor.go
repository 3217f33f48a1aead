// Package executor runs the built-in executors of section 2.6.1, and the conditions of `match`.
//
// An executor is named by a rule, such as "FILTER: GT 10" or "SQL: SELECT name WHERE age > $min", which picks items
// from the data of an element's `on`. A rule is parsed once, from its literal parts, into closures (see expr). What a
// program substitutes between two parts is a hole: one value, which is never read as syntax. Each use of a rule has a
// scope of its own, which holds the holes' values and the current item.
package executor

import (
	"errors"
	"iter"
	"math"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/interp/value"
)

// Rule is a parsed `by` attribute. It never changes, so all sessions share it.
type Rule struct {
	name  string // of its executor, for messages
	holes int    // how many it has

	// One of these two is set. A rule that reads a container picks all its items at once, so that the program may
	// change the container as it iterates. One that reads a text or makes a series streams them one at a time.
	pick   func(s *scope, on value.Value) ([]value.Value, error)
	stream func(s *scope, on value.Value, emit func(value.Value) error) error

	alwaysArray bool // Choose does not unwrap a single item
	aggregated  bool // the items are already a reduction
}

// Names lists the built-in executors.
func Names() []string {
	return []string{
		"KEY", "RANGE", "FILTER", "CHAR", "TOKEN", "WORD", "SENTENCE",
		"ADD", "SUB", "MUL", "DIV", "FORMULA", "OBJFORMULA", "SQL", "TRAVEL",
	}
}

// Parse parses a whole rule, with a hole between each two parts. Its error is
// a [*SyntaxError].
func Parse(parts []string) (*Rule, error) {
	p := newParser(parts)
	r := &Rule{name: p.expect(Names()...), holes: len(parts) - 1}
	p.expect(":")
	switch r.name {
	case "KEY":
		r.pick = p.keyRule()
	case "RANGE":
		r.pick = p.span().members
	case "FILTER":
		r.pick = p.filterRule()
		r.alwaysArray = true
	case "CHAR", "TOKEN", "WORD", "SENTENCE":
		r.stream = p.textRule(r.name).stream
	case "ADD", "SUB", "MUL", "DIV", "FORMULA":
		r.stream = p.numberSeries(r.name).stream
	case "OBJFORMULA":
		r.stream = p.objectSeries().stream
	case "TRAVEL":
		r.pick = p.route().pick
	case "SQL":
		q := p.query()
		r.pick = q.pick
		r.aggregated = q.aggregated
		r.alwaysArray = q.groupBy != nil
	}
	if err := p.finish(); err != nil {
		return nil, err
	}
	return r, nil
}

// Default returns the rule for an element without `by`: the members of a
// container, the characters of a string, or a number itself.
func Default(on value.Value) (*Rule, error) {
	_, nodes := on.(Collection)
	kind := on.Kind()
	switch {
	case nodes || kind.IsContainer():
		return &Rule{pick: (*scope).members, alwaysArray: kind == value.KindSet}, nil
	case kind == value.KindString:
		return &Rule{stream: textRule{split: characters}.stream}, nil
	case kind.IsNumeric():
		itself := func(_ *scope, on value.Value, emit func(value.Value) error) error { return emit(on) }
		return &Rule{stream: itself}, nil
	}
	return nil, exc.NotIterable.New("%s has no items to go through", on.Kind())
}

// Select returns the rule's items in a new slice.
func (r *Rule) Select(env meter.Meter, on value.Value, holes []value.Value) ([]value.Value, error) {
	s := &scope{env: env, executor: r.name, holes: holes}
	if r.pick != nil {
		return r.pick(s, on)
	}
	var items []value.Value
	err := r.stream(s, on, func(item value.Value) (err error) {
		items, err = grow(s, items, item, itemSize(item))
		return err
	})
	return items, err
}

// Choose returns Undefined for no item, a single item itself, and otherwise an
// array (section 2.6.1.8). FILTER and GROUP BY always give an array, which the
// interpreter lets stand for its item.
func (r *Rule) Choose(env meter.Meter, on value.Value, holes []value.Value) (value.Value, error) {
	items, err := r.Select(env, on, holes)
	switch {
	case err != nil:
		return nil, err
	case r.alwaysArray || len(items) > 1:
		return value.NewArray(items...), nil
	case len(items) == 1:
		return items[0], nil
	}
	return value.Undefined, nil
}

// Reduce returns the count, sum, avg, max and min of the items. A query with
// aggregates gives its own rows instead.
func (r *Rule) Reduce(env meter.Meter, on value.Value, holes []value.Value) (value.Value, error) {
	if r.aggregated {
		return r.Choose(env, on, holes)
	}
	s := &scope{env: env, executor: r.name, holes: holes}
	var count, sum float64
	most, least := math.NaN(), math.NaN()
	err := r.each(s, on, func(item value.Value) error {
		n, err := s.number(item)
		count++
		if count == 1 {
			most, least = n, n
		}
		sum += n
		most = max(most, n)
		least = min(least, n)
		return err
	})
	if err != nil {
		return nil, err
	}
	result := value.NewObject(5)
	result.Set("count", value.Number(count))
	result.Set("sum", value.Number(sum))
	result.Set("avg", value.Number(sum/max(count, 1)))
	result.Set("max", value.Number(most))
	result.Set("min", value.Number(least))
	return result, nil
}

var errStopped = errors.New("the loop was left")

// Iterate yields the items, and ends after an error. It gets the values of the holes by calling holes: before each turn
// for a series (section 2.6.3), once for other rules, and never for a rule without holes.
func (r *Rule) Iterate(
	env meter.Meter, on value.Value, holes func() ([]value.Value, error),
) iter.Seq2[value.Value, error] {
	return func(yield func(value.Value, error) bool) {
		s := &scope{env: env, executor: r.name, iterating: true}
		if r.holes > 0 {
			s.substitute = holes
		}
		if err := s.refresh(); err != nil {
			yield(nil, err)
			return
		}
		err := r.each(s, on, func(item value.Value) error {
			if !yield(item, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(nil, err)
		}
	}
}

func (r *Rule) each(s *scope, on value.Value, emit func(value.Value) error) error {
	if r.stream != nil {
		return r.stream(s, on, emit)
	}
	items, err := r.pick(s, on)
	if err != nil {
		return err
	}
	for _, item := range items {
		if err := emit(item); err != nil {
			return err
		}
	}
	return nil
}

// Condition is a parsed `for` attribute of `match`. It is immutable.
type Condition struct{ test expr }

// ParseCondition parses a condition, with a hole between each two parts. Its
// error is a [*SyntaxError].
func ParseCondition(parts []string) (*Condition, error) {
	p := newParser(parts)
	c := &Condition{p.conditionOr("ANY")}
	if err := p.finish(); err != nil {
		return nil, err
	}
	return c, nil
}

// Matches reports whether v meets the condition.
func (c *Condition) Matches(env meter.Meter, v value.Value, holes []value.Value) (bool, error) {
	s := &scope{env: env, holes: holes}
	return s.test(c.test, v)
}
