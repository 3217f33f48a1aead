package value

import (
	"encoding"
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"strings"
)

// From converts a Go value.
//
// Booleans, strings, []byte, *big.Int and numbers become their like: signed
// integers longint, unsigned ones ulongint. Slices become arrays. Maps with
// string keys and structs become objects, whose fields are named as for
// encoding/json. A type with MarshalText, such as time.Time, becomes its text.
// Nil is Null, and a [Value] is itself.
//
// A function becomes a getter, so a map of functions is a dynamic object. Its
// arguments are converted by [To], and its result by From; a last result of type
// error raises an exception. If it takes a [context.Context] first, it runs by
// [Caller.Block]; it may take a [Caller] first instead.
func From(x any) (Value, error) { return from(reflect.ValueOf(x), 0) }

func wrongType(format string, args ...any) error {
	return &Exception{Name: "WrongDataType", Info: fmt.Sprintf(format, args...)}
}

func from(x reflect.Value, depth int) (Value, error) {
	if depth > 2*MaxDepth { // a pointer and what it points to count one each
		return nil, &Exception{Name: "MaxRecursionDepth", Info: "the Go value holds itself, or nests too deeply"}
	}
	if isNil(x) {
		return Null, nil
	}
	switch known := x.Interface().(type) {
	case Value:
		return known, nil
	case []byte:
		return Bytes(known), nil
	case *big.Int:
		return BigInt{new(big.Int).Set(known)}, nil
	case encoding.TextMarshaler:
		text, err := known.MarshalText()
		return String(text), err
	}
	kind := x.Kind()
	switch {
	case kind == reflect.Bool:
		return Bool(x.Bool()), nil
	case kind == reflect.String:
		return String(strings.ToValidUTF8(x.String(), "\uFFFD")), nil
	case x.CanInt():
		return LongInt(x.Int()), nil
	case x.CanUint():
		return ULongInt(x.Uint()), nil
	case x.CanFloat():
		return Number(x.Float()), nil
	case kind == reflect.Pointer || kind == reflect.Interface:
		return from(x.Elem(), depth+1)
	case kind == reflect.Slice || kind == reflect.Array:
		return fromList(x, depth)
	case kind == reflect.Struct || hasStringKeys(x.Type()):
		return fromFields(fieldsOf(x), depth)
	case kind == reflect.Func:
		return fromFunc(x)
	}
	return nil, wrongType("Go's %s has no HVML type", x.Type())
}

// isNil is false for a nil slice or map, which becomes an empty container.
func isNil(x reflect.Value) bool {
	switch x.Kind() {
	case reflect.Invalid:
		return true
	case reflect.Pointer, reflect.Interface, reflect.Func:
		return x.IsNil()
	}
	return false
}

func hasStringKeys(t reflect.Type) bool {
	return t.Kind() == reflect.Map && t.Key().Kind() == reflect.String
}

func fromList(x reflect.Value, depth int) (Value, error) {
	items := make([]Value, x.Len())
	for i := range items {
		item, err := from(x.Index(i), depth+1)
		if err != nil {
			return nil, err
		}
		items[i] = item
	}
	return NewArray(items...), nil
}

// A goField is a field of a struct or an entry of a map, under the name that an object has for it.
type goField struct {
	name  string
	value reflect.Value
}

// fieldsOf lists a struct's fields in their order, or a map's by their keys.
func fieldsOf(x reflect.Value) (fields []goField) {
	if x.Kind() == reflect.Map {
		for key, v := range x.Seq2() {
			fields = append(fields, goField{key.String(), v})
		}
		slices.SortFunc(fields, func(a, b goField) int { return strings.Compare(a.name, b.name) })
		return fields
	}
	for _, field := range reflect.VisibleFields(x.Type()) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "" {
			name = field.Name
		}
		if !field.IsExported() || field.Anonymous || name == "-" {
			continue
		}
		v, err := x.FieldByIndexErr(field.Index)
		if err != nil { // it is in an embedded struct whose pointer is nil
			continue
		}
		fields = append(fields, goField{name, v})
	}
	return fields
}

func fromFields(fields []goField, depth int) (Value, error) {
	object := NewObject(len(fields))
	for _, field := range fields {
		v, err := from(field.value, depth+1)
		if err != nil {
			return nil, err
		}
		object.Set(field.name, v)
	}
	return object, nil
}
