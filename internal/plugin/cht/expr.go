package cht

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// An expr is a compiled expression.
type expr func(c context) (value.Value, error)

func input(c context) (value.Value, error) { return c.input, nil }

func constant(v value.Value) expr { return func(context) (value.Value, error) { return v, nil } }

func text(s string) expr { return constant(value.String(s)) }

func extraArgument(i int) expr {
	return func(c context) (value.Value, error) {
		if i < len(c.args) {
			return c.args[i], nil
		}
		return value.Undefined, nil
	}
}

func isAbsent(v value.Value) bool { return v.Kind() <= value.KindNull }

func conditional(test, then, otherwise expr) expr {
	return func(c context) (value.Value, error) {
		v, err := test(c)
		if err != nil {
			return nil, err
		}
		if value.Booleanize(v) {
			return then(c)
		}
		return otherwise(c)
	}
}

func evalAll(c context, exprs []expr) (values []value.Value, err error) {
	if err := c.host.Charge(len(exprs) * valueSize); err != nil {
		return nil, err
	}
	values = make([]value.Value, len(exprs))
	for i := 0; err == nil && i < len(exprs); i++ {
		values[i], err = exprs[i](c)
	}
	return values, err
}

func array(items []expr) expr {
	return func(c context) (value.Value, error) {
		values, err := evalAll(c, items)
		return value.NewArray(values...), err
	}
}

type field struct {
	name  string
	value expr
}

func object(fields []field) expr {
	return func(c context) (value.Value, error) {
		made := value.NewObject(len(fields))
		for _, f := range fields {
			v, err := f.value(c)
			if err != nil {
				return nil, err
			}
			made.Set(f.name, v)
		}
		return made, c.host.Charge(2 * len(fields) * valueSize)
	}
}

func concatenation(parts []expr) expr {
	return func(c context) (value.Value, error) {
		values, err := evalAll(c, parts)
		if err != nil {
			return nil, err
		}
		return c.join(values...)
	}
}

func (c context) join(values ...value.Value) (value.Value, error) {
	var joined strings.Builder
	for _, v := range values {
		h, err := c.hole(v)
		if err != nil {
			return nil, err
		}
		joined.WriteString(h.Text)
	}
	return value.String(joined.String()), nil
}

func member(of, key expr) expr {
	return func(c context) (value.Value, error) {
		whole, err := of(c)
		if err != nil {
			return nil, err
		}
		k, err := key(c)
		if err != nil {
			return nil, err
		}
		if k.Kind() > value.KindBytes {
			return nil, exc.WrongDataType.New("a key cannot be %s", lib.TypeName(k))
		}
		v, found := lookUp(whole, value.Stringify(k))
		if !found {
			return value.Undefined, c.checkArrived(whole)
		}
		if _, isTemplate := v.(*function); v.Kind() == value.KindDynamic && !isTemplate {
			return c.host.Call(whole, v, nil)
		}
		return v, nil
	}
}

func lookUp(whole value.Value, key string) (value.Value, bool) {
	switch whole := whole.(type) {
	case *value.Object:
		return whole.Get(key)
	case value.List:
		if i, err := strconv.ParseUint(key, 10, 31); err == nil && int(i) < whole.Len() {
			return whole.At(int(i)), true
		}
		return value.Number(whole.Len()), key == "length"
	case value.Native:
		return whole.Property(key)
	}
	if s, ok := value.AsString(whole); ok && key == "length" {
		return value.Number(utf8.RuneCountInString(s)), true
	}
	return nil, false
}
