package value

import (
	"context"
	"fmt"
	"reflect"
)

func fromFunc(f reflect.Value) (Value, error) {
	t := f.Type()
	results := t.NumOut()
	fails := results > 0 && t.Out(results-1) == reflect.TypeFor[error]()
	if fails {
		results--
	}
	if results > 1 {
		return nil, wrongType("%s has more than one result beside an error", t)
	}
	blocks := t.NumIn() > 0 && t.In(0) == reflect.TypeFor[context.Context]()
	skip := 0
	if blocks || t.NumIn() > 0 && t.In(0) == reflect.TypeFor[Caller]() {
		skip = 1
	}
	return &Dynamic{Get: func(c Caller, args []Value) (Value, error) {
		in, err := goArguments(t, skip, args, blocks)
		if err != nil {
			return nil, err
		}
		var out []reflect.Value
		call := func(first any) error {
			if skip == 1 {
				in[0] = reflect.ValueOf(first)
			}
			out = f.Call(in)
			if fails && !out[results].IsNil() {
				return out[results].Interface().(error)
			}
			return nil
		}
		if blocks {
			err = c.Block(func(ctx context.Context) error { return call(ctx) })
		} else {
			err = call(c)
		}
		if err != nil || results == 0 {
			return Undefined, err
		}
		return from(out[0], 0)
	}}, nil
}

// goArguments converts args, leaving the first skip places empty. For another
// goroutine they are copied first.
func goArguments(t reflect.Type, skip int, args []Value, copied bool) ([]reflect.Value, error) {
	fixed := t.NumIn() - skip
	if t.IsVariadic() {
		fixed--
	} else {
		args = args[:min(len(args), fixed)]
	}
	if len(args) < fixed {
		return nil, &Exception{Name: "ArgumentMissed", Info: fmt.Sprintf("argument %d of %d is missing", len(args)+1, fixed)}
	}
	in := make([]reflect.Value, skip, skip+len(args))
	for i, arg := range args {
		param := t.In(min(skip+i, t.NumIn()-1))
		if i >= fixed {
			param = param.Elem()
		}
		if copied {
			arg = Copy(arg)
		}
		target := reflect.New(param)
		if err := convertTo(arg, target.Elem(), fmt.Sprintf("argument %d", i+1)); err != nil {
			return nil, err
		}
		in = append(in, target.Elem())
	}
	return in, nil
}
