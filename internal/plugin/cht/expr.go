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
type expr func(ctx context) (value.Value, error)

func input(ctx context) (value.Value, error) { return ctx.input, nil }

func constant(v value.Value) expr { return func(context) (value.Value, error) { return v, nil } }

func text(s string) expr { return constant(value.String(s)) }

// extraArgument is one of $1 to $9.
func extraArgument(i int) expr {
	return func(ctx context) (value.Value, error) {
		if i < len(ctx.args) {
			return ctx.args[i], nil
		}
		return value.Undefined, nil
	}
}

func isAbsent(v value.Value) bool {
	return v.Kind() == value.KindUndefined || v.Kind() == value.KindNull
}

func isFunctionOrEntity(v value.Value) bool {
	return v.Kind() == value.KindDynamic || v.Kind() == value.KindNative
}

func conditional(test, then, otherwise expr) expr {
	return func(ctx context) (value.Value, error) {
		v, err := test(ctx)
		if err != nil {
			return nil, err
		}
		if value.Booleanize(v) {
			return then(ctx)
		}
		return otherwise(ctx)
	}
}

func evalAll(ctx context, exprs []expr) (values []value.Value, err error) {
	if err := ctx.host.Charge(len(exprs) * valueSize); err != nil {
		return nil, err
	}
	values = make([]value.Value, len(exprs))
	for i, e := range exprs {
		values[i], err = e(ctx)
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

func array(items []expr) expr {
	return func(ctx context) (value.Value, error) {
		values, err := evalAll(ctx, items)
		if err != nil {
			return nil, err
		}
		return value.NewArray(values...), nil
	}
}

// A field is one key of an object that is being made, with its value.
type field struct {
	name  string
	value expr
}

func object(fields []field) expr {
	return func(ctx context) (value.Value, error) {
		made := value.NewObject(len(fields))
		for _, f := range fields {
			v, err := f.value(ctx)
			if err != nil {
				return nil, err
			}
			made.Set(f.name, v)
		}
		return made, ctx.host.Charge(2 * len(fields) * valueSize)
	}
}

func concatenation(parts []expr) expr {
	return func(ctx context) (value.Value, error) {
		values, err := evalAll(ctx, parts)
		if err != nil {
			return nil, err
		}
		return ctx.join(values...)
	}
}

// join makes one string of the values, each as a substitution would show it.
func (ctx context) join(values ...value.Value) (value.Value, error) {
	var joined strings.Builder
	for _, v := range values {
		h, err := ctx.hole(v)
		if err != nil {
			return nil, err
		}
		joined.WriteString(h.Text)
	}
	return value.String(joined.String()), nil
}

// member is `of[key]` or `of.key`. What is missing is undefined.
func member(of, key expr) expr {
	return func(ctx context) (value.Value, error) {
		whole, err := of(ctx)
		if err != nil {
			return nil, err
		}
		k, err := key(ctx)
		if err != nil {
			return nil, err
		}
		if k.Kind().IsContainer() || isFunctionOrEntity(k) {
			return nil, exc.WrongDataType.New("a key cannot be %s", lib.TypeName(k))
		}
		v, found := lookUp(whole, value.Stringify(k))
		if !found {
			return value.Undefined, ctx.checkArrived(whole)
		}
		// A getter is read by naming it, as in HVML. A template stays a value, for `embed`.
		_, isTemplate := v.(*function)
		if v.Kind() == value.KindDynamic && !isTemplate {
			return ctx.host.Call(whole, v, nil)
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
