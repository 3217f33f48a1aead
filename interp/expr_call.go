package interp

import (
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// An argumentList is the compiled arguments of a call.
type argumentList struct {
	args    []expr
	setter  bool          // they are written !(…)
	written []syntax.Expr // as in the source, to tell which variables a [value.Awaiter] is given
}

func (c *compiler) call(e *syntax.Call) expr {
	arguments := &argumentList{args: c.exprs(e.Args), setter: e.Setter, written: e.Args}
	if m, ok := e.Of.(*syntax.Member); ok {
		c.checkCode(m, e.Args)
		c.noteSQL(e, m)
		return c.member(m, arguments)
	}
	callee := c.expr(e.Of)
	at := c.placeOf(e)
	return func(f *frame) (value.Value, error) {
		v, err := callee(f)
		if err != nil {
			return nil, err
		}
		return f.invoke(at, v, v, arguments)
	}
}

// invoke calls a getter or a setter. If arguments is nil, it calls the getter with none.
func (f *frame) invoke(at place, self, callee value.Value, arguments *argumentList) (value.Value, error) {
	if arguments == nil {
		return f.invokeWith(at, self, callee, nil, false)
	}
	var args []value.Value
	var v value.Value
	var err error
	if _, awaits := callee.(value.Awaiter); awaits {
		args, err = f.pushPromising(arguments)
	} else {
		args, err = f.pushAll(arguments.args)
	}
	if err == nil {
		v, err = f.invokeWith(at, self, callee, args, arguments.setter)
	}
	f.popAll(args)
	return v, err
}

// invokeWith is invoke for arguments that have been evaluated. It replaces a template among them by its value.
func (f *frame) invokeWith(at place, self, callee value.Value, args []value.Value, setter bool) (value.Value, error) {
	for i := range args {
		if _, isTemplate := args[i].(*template); isTemplate {
			expanded, err := f.expanded(args[i])
			if err != nil {
				return nil, err
			}
			args[i] = expanded
		}
		f.co.tracking.readAll(args[i])
	}
	v, err := f.apply(self, callee, args, setter)
	if err != nil {
		return f.fail(at, err)
	}
	return v, nil
}

// apply makes the call, for each kind of thing that can be called. Any other value, called without
// arguments, gives itself.
func (f *frame) apply(self, callee value.Value, args []value.Value, setter bool) (value.Value, error) {
	switch callee := callee.(type) {
	case *lib.Property:
		method := callee.Get
		if setter {
			method = callee.Set
		}
		if method == nil {
			return nil, lacksAccessor(setter)
		}
		if method.Volatile {
			f.co.tracking.readVolatile()
		}
		// A method never evaluates an expression, so calls do not nest, and the fiber's one Call serves for all.
		fb := f.co.fiber
		fb.caller = f
		fb.call = lib.Call{Env: f.co, Method: method, Self: self, Args: args, Silently: f.silently}
		return fb.call.Invoke()
	case *value.Dynamic:
		return f.applyGo(callee, args, setter)
	case lib.Function:
		if setter {
			return nil, lacksAccessor(setter)
		}
		f.co.fiber.caller = f
		return callee.Call(f.co, args)
	case accessor:
		return callee(f, args, setter)
	case value.Awaiter:
		f.co.fiber.caller = f
		if setter {
			return nil, lacksAccessor(setter)
		}
		return callee.Call(f.co, args)
	}
	if len(args) == 0 && !setter {
		return callee, nil
	}
	return nil, exc.WrongDataType.New("%s cannot be called", article(callee))
}

// applyGo calls a function of the embedding program. That gets plain strings in place of the interpreter's
// own types, except for markup that is trusted.
func (f *frame) applyGo(callee *value.Dynamic, args []value.Value, setter bool) (value.Value, error) {
	run := callee.Get
	if setter {
		run = callee.Set
	}
	if run == nil {
		return nil, lacksAccessor(setter)
	}
	for i, arg := range args {
		if s, ok := arg.(*markup.String); ok && !s.Trusted {
			args[i] = value.String(s.String())
		} else if joined, ok := arg.(*markup.Joined); ok {
			args[i] = value.String(joined.String())
		}
	}
	f.co.tracking.readVolatile() // Go code cannot announce that its answer has changed.
	f.co.fiber.caller = f
	v, err := run(f.co, args)
	if v == nil {
		v = value.Undefined
	}
	return v, err
}

// An accessor is a dynamic value that needs its caller's frame.
type accessor func(f *frame, args []value.Value, setter bool) (value.Value, error)

func (accessor) Kind() value.Kind { return value.KindDynamic }

func lacksAccessor(setter bool) error {
	if setter {
		return exc.Unsupported.New("this property has no setter")
	}
	return exc.Unsupported.New(`this property has only a setter; call it with "!(…)"`)
}
