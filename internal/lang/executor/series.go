package executor

import (
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A series gives its first term, and each next one, while a condition holds.
type series struct {
	first     func(s *scope, on value.Value) (value.Value, error)
	condition expr
	next      expr
}

func (r series) stream(s *scope, on value.Value, emit func(value.Value) error) error {
	term, err := r.first(s, on)
	if err != nil {
		return err
	}
	for {
		holds, err := s.test(r.condition, term)
		if err != nil || !holds {
			return err
		}
		if err := emit(term); err != nil {
			return err
		}
		term, err = r.after(s, term)
		if err != nil {
			return err
		}
	}
}

func (r series) after(s *scope, term value.Value) (value.Value, error) {
	if err := s.env.Step(); err != nil {
		return nil, err
	}
	if err := s.refresh(); err != nil {
		return nil, err
	}
	s.item = term
	next, err := r.next(s)
	// A term that repeats is an error, except in `iterate`, whose body can still leave the loop or change the holes.
	if err == nil && !s.iterating && value.Equal(next, term) {
		err = exc.MaxIterationCount.New("the series never ends: it stays at %.40s", value.Stringify(term))
	}
	return next, err
}

// numberSeries parses ADD, SUB, MUL, DIV or FORMULA.
func (p *parser) numberSeries(name string) series {
	r := series{first: firstNumber, condition: p.condition()}
	p.expect("BY")
	if name == "FORMULA" {
		r.next = p.formula(func() expr {
			p.expect("X")
			return currentItem
		})
		return r
	}
	symbol := map[string]byte{"ADD": '+', "SUB": '-', "MUL": '*', "DIV": '/'}[name]
	r.next = chain(currentItem, []operation{{symbol, p.formula(nil)}})
	return r
}

func firstNumber(s *scope, on value.Value) (value.Value, error) {
	if text, ok := value.AsString(on); ok {
		if n, ok := parseNumber(strings.TrimSpace(text)); ok {
			return value.Number(value.Numerify(n)), nil
		}
		return nil, exc.InvalidValue.New("%s starts from a number, not from %.40q", s.executor, text)
	}
	if !on.Kind().IsNumeric() {
		return nil, s.wrongType(on, "a number")
	}
	return value.Number(value.Numerify(on)), nil
}

// objectSeries parses OBJFORMULA. Each assignment sees those before it.
func (p *parser) objectSeries() series {
	type assignment struct {
		key     string
		formula expr
	}
	condition := p.keyCondition()
	p.expect("BY")
	assignments := list(p, func() assignment {
		key := p.name()
		p.expect("=")
		return assignment{key, p.formula(p.key)}
	})
	next := func(s *scope) (value.Value, error) {
		term, err := copyObject(s, s.item)
		if err != nil {
			return nil, err
		}
		s.item = term
		for _, a := range assignments {
			v, err := a.formula(s)
			if err != nil {
				return nil, err
			}
			term.(*value.Object).Set(a.key, v)
		}
		return term, nil
	}
	return series{first: copyObject, condition: condition, next: next}
}

func copyObject(s *scope, on value.Value) (value.Value, error) {
	object, ok := on.(*value.Object)
	if !ok {
		return nil, s.wrongType(on, "an object")
	}
	if err := s.env.Charge(itemSize(object)); err != nil {
		return nil, err
	}
	return value.Clone(object), nil
}

// keyCondition parses comparisons of an object's keys, as in `x LT 10`.
func (p *parser) keyCondition() expr {
	return p.logic(func() expr {
		if p.has("(") {
			return p.enclosed(p.keyCondition, ")")
		}
		return p.comparison(p.key())
	})
}

func (p *parser) key() expr {
	name := p.name()
	return func(s *scope) (value.Value, error) {
		if v, ok := s.item.(*value.Object).Get(name); ok {
			return v, nil
		}
		return nil, exc.NoSuchKey.New("the object has no key %q", name)
	}
}
