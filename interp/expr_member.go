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

// A memberExpr is `whole.name` or `whole[key]`, with or without arguments after it.
type memberExpr struct {
	at         place
	whole, key expr
	name       string        // the key, if isNamed
	isNamed    bool          // the key is a constant string
	word       string        // the key, if it is a bare word that is read as a variable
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
		word:      c.bareWord(e.Key),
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
		key, err = m.keyIn(f, whole)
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

// property returns the member of an object or an entity. For a list, the key must spell an index.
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
		err := exc.WrongDataType.New("%s has no key %.60q", article(whole), key)
		return nil, exc.WithAlias(err, exc.InvalidValue)
	}
	if !found {
		return nil, noSuchProperty(whole, key)
	}
	return v, nil
}

// article names the type of v for a message: "this array", but plain "null" and "undefined".
func article(v value.Value) string {
	if v.Kind() <= value.KindNull {
		return v.Kind().String()
	}
	return "this " + lib.TypeName(v)
}

// An indexable is a list, or a collection of elements.
type indexable interface {
	Len() int
	At(i int) value.Value
}

// subscript returns whole[key].
func (co *coroutine) subscript(whole, key value.Value) (value.Value, error) {
	if key.Kind() > value.KindBytes {
		return nil, exc.WrongDataType.New("a key cannot be %s", lib.TypeName(key))
	}
	list, isList := whole.(indexable)
	_, isCollection := whole.(*doc.Collection) // It has both indexes and properties.
	if !isList || isCollection && !key.Kind().IsNumeric() {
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
