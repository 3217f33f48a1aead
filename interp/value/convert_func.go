package value

import (
	"context"
	"fmt"
	"reflect"
)

// A goFunc is a Go function that serves as a getter.
type goFunc struct {
	f reflect.Value
	// Its first parameter may be one of these, which the program does not supply.
	takesContext bool // so it may block, and is run on another goroutine
	takesCaller  bool
	// It may have either of these results, or both.
	returnsValue bool
	returnsError bool
}

func fromFunc(f reflect.Value) (Value, error) {
	t := f.Type()
	g := &goFunc{f: f}
	if t.NumIn() > 0 {
		g.takesContext = t.In(0) == reflect.TypeFor[context.Context]()
		g.takesCaller = t.In(0) == reflect.TypeFor[Caller]()
	}
	results := t.NumOut()
	if results > 0 && t.Out(results-1) == reflect.TypeFor[error]() {
		g.returnsError = true
		results--
	}
	if results > 1 {
		return nil, wrongType("%s has more than one result beside an error", t)
	}
	g.returnsValue = results == 1
	return &Dynamic{Get: g.get}, nil
}

func (g *goFunc) get(c Caller, args []Value) (Value, error) {
	in, err := g.convertArguments(args)
	if err != nil {
		return nil, err
	}
	var out []reflect.Value
	call := func() error {
		out = g.f.Call(in)
		if g.returnsError && !out[len(out)-1].IsNil() {
			return out[len(out)-1].Interface().(error)
		}
		return nil
	}
	switch {
	case g.takesContext:
		err = c.Block(func(ctx context.Context) error {
			in[0] = reflect.ValueOf(ctx)
			return call()
		})
	case g.takesCaller:
		in[0] = reflect.ValueOf(c)
		err = call()
	default:
		err = call()
	}
	if err != nil || !g.returnsValue {
		return Undefined, err
	}
	return from(out[0], 0)
}

// convertArguments returns what to call the function with. It leaves the first place empty for a context
// or a Caller, and drops surplus arguments.
func (g *goFunc) convertArguments(args []Value) ([]reflect.Value, error) {
	t := g.f.Type()
	reserved := 0
	if g.takesContext || g.takesCaller {
		reserved = 1
	}
	required := t.NumIn() - reserved
	if t.IsVariadic() {
		required--
	} else {
		args = args[:min(len(args), required)]
	}
	if len(args) < required {
		info := fmt.Sprintf("argument %d of %d is missing", len(args)+1, required)
		return nil, &Exception{Name: "ArgumentMissed", Info: info}
	}

	in := make([]reflect.Value, reserved, reserved+len(args))
	for i, arg := range args {
		var parameter reflect.Type
		if i < required {
			parameter = t.In(reserved + i)
		} else {
			parameter = t.In(t.NumIn() - 1).Elem()
		}
		if g.takesContext {
			arg = Copy(arg) // another goroutine must not touch the program's containers
		}
		target := reflect.New(parameter).Elem()
		if err := convertTo(arg, target, fmt.Sprintf("argument %d", i+1)); err != nil {
			return nil, err
		}
		in = append(in, target)
	}
	return in, nil
}
