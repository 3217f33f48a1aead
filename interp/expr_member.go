package interp

import (
	"strconv"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/doc"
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

// A memberExpr is `whole.name` or `whole[key]`, with or without arguments after it.
type memberExpr struct {
	at         place
	whole, key expr
	name       string        // the key, if isNamed
	isNamed    bool          // the key is a constant string
	arguments  *argumentList // nil if the member is not followed by any

	// maySuffix is set for a member in a text, such as "$name.txt". If the whole turns out to be a string
	// or a number, which has no members, the dot and the name are just more text.
	maySuffix bool
	// isAttribute is set for `….attr.name`. An attribute that is not there is undefined, not an error.
	isAttribute bool
}

// member compiles a member, and the arguments that follow it if those are not nil.
func (c *compiler) member(e *syntax.Member, arguments *argumentList) expr {
	name, isNamed := syntax.Constant(e.Key)
	m := &memberExpr{
		at:        c.placeOf(e),
		whole:     c.expr(e.Of),
		key:       c.expr(e.Key),
		name:      c.intern(name),
		isNamed:   isNamed,
		arguments: arguments,
		maySuffix: e.InText && isNamed && arguments == nil,
	}
	c.noteMember(e, arguments)
	if outer, ok := e.Of.(*syntax.Member); ok {
		outerName, _ := syntax.Constant(outer.Key)
		m.isAttribute = outerName == "attr"
	}
	if property := c.propertyOfMethod(e, arguments, m.eval); property != nil {
		return property
	}
	return c.fastMethod(e, arguments, c.fastKey(m, m.eval))
}

func (m *memberExpr) eval(f *frame) (value.Value, error) {
	whole, err := m.whole(f)
	if err != nil {
		return nil, err
	}
	return m.evalIn(f, whole)
}

// evalIn finds the member of whole. It calls one that is dynamic, even without arguments.
func (m *memberExpr) evalIn(f *frame, whole value.Value) (v value.Value, err error) {
	if m.maySuffix && (whole.Kind() == value.KindString || whole.Kind().IsNumeric()) {
		return markup.Suffixed(whole, "."+m.name), nil
	}
	if m.isNamed {
		array := f.chosen(whole)
		if array != nil && array.Len() == 1 && syntax.IsName(m.name) {
			whole = array.At(0)
		}
		v, err = f.co.property(whole, m.name)
	} else {
		var key value.Value
		key, err = m.key(f)
		if err == nil {
			v, err = f.co.subscript(whole, key)
		}
	}
	switch {
	case err != nil && m.isAttribute && exc.NoSuchKey.Is(err):
		return value.Undefined, nil
	case err != nil:
		return f.fail(m.at, err)
	case m.arguments != nil || v.Kind() == value.KindDynamic:
		return f.invoke(m.at, whole, v, m.arguments)
	}
	return v, nil
}

func (co *coroutine) property(whole value.Value, key string) (value.Value, error) {
	var v value.Value
	var found bool
	switch whole := whole.(type) {
	case *value.Object:
		co.tracking.readKey(whole, key)
		v, found = whole.Get(key)
	case value.Native:
		v, found = whole.Property(key)
	default:
		if _, err := strconv.Atoi(key); err == nil && whole.Kind().IsContainer() {
			return co.subscript(whole, value.String(key))
		}
		return nil, exc.WrongDataType.New("%s has no key %.60q", article(whole), key)
	}
	if !found {
		return nil, noSuchProperty(whole, key)
	}
	return v, nil
}

func article(v value.Value) string {
	if v.Kind() <= value.KindNull {
		return v.Kind().String()
	}
	return "this " + lib.TypeName(v)
}

type indexable interface {
	Len() int
	At(i int) value.Value
}

func (co *coroutine) subscript(whole, key value.Value) (value.Value, error) {
	if key.Kind() > value.KindBytes {
		return nil, exc.WrongDataType.New("a key cannot be %s", lib.TypeName(key))
	}
	list, isList := whole.(indexable)
	if _, isCollection := whole.(*doc.Collection); !isList || isCollection && !key.Kind().IsNumeric() {
		return co.property(whole, value.Stringify(key))
	}
	if c, ok := whole.(value.Container); ok {
		co.tracking.read(c)
	}
	i, err := indexIn(list.Len(), key)
	if err != nil {
		return nil, err
	}
	return list.At(i), nil
}

func indexIn(length int, key value.Value) (int, error) {
	if text, ok := value.AsString(key); ok {
		return edit.ParseIndex(length, text)
	}
	return edit.Index(length, lib.Int(key))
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

func (f *frame) invokeWith(at place, self, callee value.Value, args []value.Value, setter bool) (v value.Value, err error) {
	for i := range args {
		if _, isTemplate := args[i].(*template); isTemplate {
			args[i], err = f.expanded(args[i])
			if err != nil {
				return nil, err
			}
		}
		f.co.tracking.readAll(args[i])
	}
	v, err = f.apply(self, callee, args, setter)
	if err != nil {
		return f.fail(at, err)
	}
	return v, nil
}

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
		// No method evaluates an expression, so one Call a fiber is enough.
		fb := f.co.fiber
		fb.call, fb.caller = lib.Call{Env: f.co, Method: method, Self: self, Args: args, Silently: f.silently}, f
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
	f.co.tracking.readVolatile() // nothing says when Go's answer changes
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
