package executor

import (
	"regexp"
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/interp/value"
)

// Estimates, in bytes, of what results take.
const (
	slotSize   = 16
	objectSize = 64
	fieldSize  = 48
)

// mostItems ends an endless series where the session has no limits.
const mostItems = 5_000_000

// A scope is one run of a rule. It belongs to the coroutine that runs the rule.
type scope struct {
	env        meter.Meter
	executor   string                        // its name, for messages
	holes      []value.Value                 // the values that the program substituted
	iterating  bool                          // the rule is that of an `iterate`
	substitute func() ([]value.Value, error) // evaluates the holes again; nil if they never change
	patterns   map[*matcher]*regexp.Regexp   // those with holes, once compiled

	row         // what an expression is being evaluated on
	group []row // what an aggregate runs over
}

// A row is an item and its place in the data.
type row struct {
	item  value.Value
	depth int // 0 for the first level of a tree
	index int // among the rows of that depth
}

// refresh evaluates the holes anew.
func (s *scope) refresh() error {
	if s.substitute == nil {
		return nil
	}
	holes, err := s.substitute()
	s.holes = append(s.holes[:0], holes...)
	s.patterns = nil
	return err
}

// test reports whether item meets a condition.
func (s *scope) test(condition expr, item value.Value) (bool, error) {
	s.item = item
	v, err := condition(s)
	return err == nil && value.Booleanize(v), err
}

// scalar returns what to cast in place of v, and charges for its size. A document node stands for its text.
func (s *scope) scalar(v value.Value) (value.Value, error) {
	if v.Kind().IsContainer() {
		return v, meter.Measure(s.env, v)
	}
	if node, ok := v.(Node); ok {
		if text, ok := node.Field("textContent"); ok {
			return text, meter.Measure(s.env, text)
		}
	}
	return v, nil
}

func (s *scope) text(v value.Value) (string, error) {
	v, err := s.scalar(v)
	if err != nil {
		return "", err
	}
	return value.Stringify(v), nil
}

func (s *scope) number(v value.Value) (float64, error) {
	v, err := s.scalar(v)
	if err != nil {
		return 0, err
	}
	return value.Numerify(v), nil
}

func (s *scope) evalNumber(e expr) (float64, error) {
	v, err := e(s)
	if err != nil {
		return 0, err
	}
	return s.number(v)
}

// wrongType is the exception for data that the executor does not work on.
func (s *scope) wrongType(on value.Value, want string) error {
	name := exc.WrongDataType
	if s.iterating {
		name = exc.NotIterable
	}
	return name.New("%s works on %s, not on %s", s.executor, want, on.Kind())
}

// members returns a container's members, or a collection's nodes, in a new slice.
func (s *scope) members(on value.Value) ([]value.Value, error) {
	switch on := on.(type) {
	case value.Container:
		if err := s.env.Charge(on.Len() * slotSize); err != nil {
			return nil, err
		}
		return slices.AppendSeq(make([]value.Value, 0, on.Len()), on.Values()), nil
	case Collection:
		nodes := on.Nodes()
		return slices.Clone(nodes), s.env.Charge(len(nodes) * slotSize)
	}
	return nil, s.wrongType(on, "a container or elements")
}

// grow appends to a list whose length is not known beforehand. The program
// cannot reach the list yet, so each doubling is charged in full, at size
// bytes an item.
func grow[T any](s *scope, items []T, item T, size int) ([]T, error) {
	if len(items) >= mostItems {
		return nil, exc.MaxIterationCount.New("the rule gives more than %d items", mostItems)
	}
	if len(items) == cap(items) {
		more := max(len(items), 8)
		if err := meter.ChargeEach(s.env, int64(len(items)+more), size); err != nil {
			return nil, err
		}
		items = slices.Grow(items, more)
	}
	return append(items, item), nil
}

// itemSize estimates a newly made item, and its place in a list.
func itemSize(item value.Value) int {
	if object, ok := item.(*value.Object); ok {
		return slotSize + objectSize + object.Len()*fieldSize
	}
	return 2 * slotSize
}
