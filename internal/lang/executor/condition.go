package executor

import (
	"math"

	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/interp/value"
)

// conditionOr parses a condition, or the keyword everything, such as ALL, which every item meets.
func (p *parser) conditionOr(everything string) expr {
	if p.has(everything) {
		return constant(value.True)
	}
	return p.condition()
}

// condition parses comparisons and matches of the current item.
func (p *parser) condition() expr {
	return p.logic(func() expr {
		if p.has("(") {
			return p.enclosed(p.condition, ")")
		}
		// Matches side by side are alternatives, as those in a list are.
		var matches []expr
		for keyword := p.accept("AS", "LIKE"); keyword != ""; keyword = p.accept("AS", "LIKE") {
			matches = append(matches, list(p, func() expr { return p.matcher(keyword == "LIKE").matchesItem })...)
		}
		if matches != nil {
			return anyOf(matches)
		}
		return p.comparison(currentItem)
	})
}

// comparison parses what subject is compared with, as in `GT 10`.
func (p *parser) comparison(subject expr) expr {
	holds := relation(p.expect("LT", "LE", "GT", "GE", "EQ", "NE"))
	left, right := numeric(advised(subject)), p.formula(nil)
	return func(s *scope) (value.Value, error) {
		a, b, err := s.evalBoth(left, right)
		if err != nil {
			return nil, err
		}
		if math.IsNaN(value.Numerify(a)) || math.IsNaN(value.Numerify(b)) {
			return value.Bool(holds.less && holds.greater), nil // only NE holds
		}
		return holds.of(value.Compare(a, b)), nil
	}
}

// advised warns under --dev if e, which is compared as a number, does not give one.
func advised(e expr) expr {
	return applied(e, func(s *scope, v value.Value) (value.Value, error) {
		if v.Kind().IsNumeric() {
			return v, nil
		}
		v, err := s.scalar(v)
		if err == nil {
			operator.AdviseOfNumberCast(s.env, v)
		}
		return v, err
	})
}

func (s *scope) evalBoth(left, right expr) (a, b value.Value, err error) {
	a, err = left(s)
	if err != nil {
		return nil, nil, err
	}
	b, err = right(s)
	return a, b, err
}

// outcomes says for which results of comparing an operator is true.
type outcomes struct{ less, equal, greater bool }

func relation(symbol string) outcomes {
	switch symbol {
	case "LT", "<":
		return outcomes{less: true}
	case "LE", "<=":
		return outcomes{less: true, equal: true}
	case "GT", ">":
		return outcomes{greater: true}
	case "GE", ">=":
		return outcomes{greater: true, equal: true}
	case "NE", "!=", "<>":
		return outcomes{less: true, greater: true}
	}
	return outcomes{equal: true}
}

// of returns the operator's result for an order such as value.Compare gives.
func (o outcomes) of(order int) value.Bool {
	return value.Bool(order < 0 && o.less || order == 0 && o.equal || order > 0 && o.greater)
}
