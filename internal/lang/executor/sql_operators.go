package executor

import (
	"math"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/interp/value"
)

type unary func(*scope, value.Value) (value.Value, error)

// applied returns the expression f(operand).
func applied(operand expr, f unary) expr {
	return func(s *scope) (value.Value, error) {
		v, err := operand(s)
		if err != nil {
			return nil, err
		}
		return f(s, v)
	}
}

func unlessNull(f unary) unary {
	return func(s *scope, v value.Value) (value.Value, error) {
		if isNull(v) {
			return value.Null, nil
		}
		return f(s, v)
	}
}

// filled returns the expression for a quoted string.
func filled(t template) expr {
	if len(t.pieces) == 1 {
		return constant(value.String(t.pieces[0]))
	}
	return func(s *scope) (value.Value, error) {
		text, err := t.fill(s, nil)
		return value.String(text), err
	}
}

func arrayOf(members []expr) expr {
	return func(s *scope) (value.Value, error) {
		items := make([]value.Value, len(members))
		for i, member := range members {
			item, err := member(s)
			if err != nil {
				return nil, err
			}
			items[i] = item
		}
		return value.NewArray(items...), nil
	}
}

func compared(left expr, symbol string, right expr) expr {
	holds := relation(symbol)
	testsEquality := holds.less == holds.greater
	return func(s *scope) (value.Value, error) {
		a, b, err := s.evalBoth(left, right)
		if err != nil || isNull(a) || isNull(b) {
			return value.Null, err
		}
		if testsEquality {
			equal, err := s.equal(a, b)
			return value.Bool(equal == holds.equal), err
		}
		order, err := s.compare(a, b)
		return holds.of(order), err
	}
}

// between evaluates its subject once, so that nesting it stays cheap.
func between(subject, least, most expr) expr {
	return applied(subject, func(s *scope, v value.Value) (value.Value, error) {
		return allOf([]expr{compared(constant(v), ">=", least), compared(constant(v), "<=", most)})(s)
	})
}

// contained is IN. As in SQL, it gives null rather than false if the list has a null.
func contained(left, right expr) expr {
	return func(s *scope) (value.Value, error) {
		v, among, err := s.evalBoth(left, right)
		if err != nil || isNull(v) || isNull(among) {
			return value.Null, err
		}
		members, ok := among.(value.Container)
		if !ok {
			return nil, exc.WrongDataType.New("IN needs a container or a list in parentheses, not %s", among.Kind())
		}
		var result value.Value = value.False
		for member := range members.Values() {
			if isNull(member) {
				result = value.Null
			} else if equal, err := s.equal(v, member); equal || err != nil {
				return value.True, err
			}
		}
		return result, nil
	}
}

// equal is the `==` of expressions.
func (s *scope) equal(a, b value.Value) (bool, error) {
	a, err := s.comparable(a, b)
	if err != nil {
		return false, err
	}
	b, err = s.comparable(b, a)
	return err == nil && operator.Equal(a, b), err
}

// comparable readies v to be compared with other. An element whose text is a number may have
// layout space round it.
func (s *scope) comparable(v, other value.Value) (value.Value, error) {
	_, isNode := v.(Node)
	v, err := s.scalar(v)
	if text, ok := value.AsString(v); ok && isNode && isNumber(other) {
		v = value.String(strings.TrimSpace(text))
	}
	return v, err
}

// compare orders two values as numbers if one is a number and the other is or
// spells one, as an attribute does; otherwise as text.
func (s *scope) compare(a, b value.Value) (int, error) {
	a, err := s.scalar(a)
	if err != nil {
		return 0, err
	}
	b, err = s.scalar(b)
	if err != nil {
		return 0, err
	}
	if isNumber(a) || isNumber(b) {
		x, xOK := asNumber(a)
		if y, yOK := asNumber(b); xOK && yOK {
			return value.Compare(x, y), nil
		}
	}
	return strings.Compare(value.Stringify(a), value.Stringify(b)), nil
}

func isNumber(v value.Value) bool { return v.Kind().IsNumeric() || v.Kind() == value.KindBoolean }

func asNumber(v value.Value) (value.Value, bool) {
	if text, ok := value.AsString(v); ok {
		return parseNumber(strings.TrimSpace(text))
	}
	return v, isNumber(v)
}

// followed reads what the steps lead to from the row, or Null.
func followed(steps []expr) expr {
	return func(s *scope) (value.Value, error) {
		v := s.item
		for _, step := range steps {
			key, err := step(s)
			if err != nil {
				return nil, err
			}
			v, err = s.member(v, key)
			if err != nil {
				return nil, err
			}
		}
		if isNull(v) {
			return value.Null, nil
		}
		return v, nil
	}
}

// member returns a list's member, counting from the end for a negative key, or a field of anything else.
func (s *scope) member(of, key value.Value) (value.Value, error) {
	if members, ok := of.(value.List); ok {
		if n, ok := asNumber(key); ok {
			i, count := math.Trunc(value.Numerify(n)), float64(members.Len())
			if i >= -count && i < count {
				return members.At(int(i+count) % members.Len()), nil
			}
		}
		return value.Undefined, nil
	}
	name, err := s.text(key)
	found := field(of, name)
	if name == "textContent" && isNull(found) && !isNull(field(of, "tag")) {
		return s.textContent(of)
	}
	return found, err
}

// textContent joins the text below data that has the shape of an element.
func (s *scope) textContent(element value.Value) (value.Value, error) {
	t := tour{scope: s, children: listedChildren, leavesOnly: true}
	if err := t.visit([]value.Value{element}, 0); err != nil {
		return nil, err
	}
	var joined strings.Builder
	for _, leaf := range t.rows {
		if text, ok := value.AsString(field(leaf.item, "content")); ok && isText(leaf.item) {
			if err := s.env.Charge(len(text)); err != nil {
				return nil, err
			}
			joined.WriteString(text)
		}
	}
	return value.String(joined.String()), nil
}

// orderKey puts null first, then numbers, then everything else as text.
func (s *scope) orderKey(v value.Value) (sortKey, error) {
	if isNull(v) {
		return sortKey{class: nullClass}, nil
	}
	return s.sortKey(v, isNumber(v))
}

func aggregateNames() []string { return []string{"COUNT", "SUM", "AVG", "MIN", "MAX"} }

// An aggregate runs over the rows of a group, and skips nulls.
type aggregate struct {
	function string
	distinct bool
	operand  expr
}

func (a aggregate) eval(s *scope) (value.Value, error) {
	values, err := a.values(s)
	switch {
	case err != nil:
		return nil, err
	case a.function == "COUNT":
		return value.Number(len(values)), nil
	case len(values) == 0:
		return value.Null, nil
	case a.function == "MIN":
		return s.extreme(values, -1)
	case a.function == "MAX":
		return s.extreme(values, +1)
	}
	sum := 0.0
	for _, v := range values {
		n, err := s.number(v)
		if err != nil {
			return nil, err
		}
		sum += n
	}
	if a.function == "AVG" {
		sum /= float64(len(values))
	}
	return value.Number(sum), nil
}

func (a aggregate) values(s *scope) ([]value.Value, error) {
	defer func(current row) { s.row = current }(s.row)
	values := make([]value.Value, 0, len(s.group))
	for _, r := range s.group {
		s.row = r
		if err := s.env.Step(); err != nil {
			return nil, err
		}
		v, err := a.operand(s)
		if err != nil {
			return nil, err
		}
		if !isNull(v) {
			values = append(values, v)
		}
	}
	if a.distinct {
		return s.distinct(values)
	}
	return values, nil
}

// extreme returns the least of the values for a direction of -1, and the greatest for +1.
func (s *scope) extreme(values []value.Value, direction int) (found value.Value, _ error) {
	var best sortKey
	for _, v := range values {
		key, err := s.orderKey(v)
		if err != nil {
			return nil, err
		}
		if found == nil || key.compare(&best) == direction {
			found = v
			best = key
		}
	}
	return found, nil
}
