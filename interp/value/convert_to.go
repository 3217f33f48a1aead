package value

import (
	"encoding"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"strings"
)

// To stores v in the Go value that target points to, reversing [From]. A number
// must fit its target exactly. An `any` gets nil, bool, float64, int64, uint64,
// *big.Int, string, []byte, []any, map[string]any, or else the value itself.
func To(v Value, target any) error {
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return fmt.Errorf("value.To needs a pointer, not %T", target)
	}
	return convertTo(v, pointer.Elem(), "the value")
}

// convertTo stores v in target. What names v in an error, as in "argument 2".
func convertTo(v Value, target reflect.Value, what string) error {
	if _, err := Size(v, math.MaxInt); err != nil { // store would never finish with cyclic data
		return err
	}
	return store(v, target, what)
}

func store(v Value, target reflect.Value, what string) error {
	t := target.Type()
	text, isText := AsString(v)
	kind := t.Kind()
	switch {
	case kind == reflect.Interface && t.NumMethod() == 0:
		return storeNatural(v, target, what)
	case reflect.TypeOf(v).AssignableTo(t):
		target.Set(reflect.ValueOf(v))
	case v.Kind() <= KindNull && (kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map):
		target.SetZero()
	case kind == reflect.Pointer:
		target.Set(reflect.New(t.Elem()))
		return store(v, target.Elem(), what)
	case v.Kind().IsNumeric():
		if !storeNumber(v, target) {
			return wrongType("%s is %s, which Go's %s cannot hold", what, Stringify(v), t)
		}
	case isText && reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		if err := target.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text)); err != nil {
			return &Exception{Name: "InvalidValue", Info: what + ": " + err.Error()}
		}
	case isText && kind == reflect.String:
		target.SetString(text)
	case v.Kind() == KindBoolean && kind == reflect.Bool:
		target.SetBool(v == True)
	case v.Kind() == KindBytes && t == reflect.TypeFor[[]byte]():
		target.SetBytes([]byte(v.(Bytes)))
	default:
		return storeMembers(v, target, what)
	}
	return nil
}

// storeNumber reports whether the target could hold the number.
func storeNumber(v Value, target reflect.Value) bool {
	f := Numerify(v)
	if target.CanFloat() {
		target.SetFloat(f)
		return true
	}
	if math.IsNaN(f) || !exact(v).IsInt() {
		return false
	}
	n, _ := exact(v).Int(nil)
	switch {
	case target.CanInt() && n.IsInt64() && !target.OverflowInt(n.Int64()):
		target.SetInt(n.Int64())
	case target.CanUint() && n.IsUint64() && !target.OverflowUint(n.Uint64()):
		target.SetUint(n.Uint64())
	case target.Type() == reflect.TypeFor[big.Int]():
		target.Set(reflect.ValueOf(n).Elem())
	default:
		return false
	}
	return true
}

// storeMembers stores a container, and is the last resort for any other value.
func storeMembers(v Value, target reflect.Value, what string) error {
	t := target.Type()
	list, isList := v.(List)
	object, isObject := v.(*Object)
	switch {
	case isList && t.Kind() == reflect.Slice:
		return storeSlice(list, target, what)
	case isObject && hasStringKeys(t):
		return storeMap(object, target, what)
	case isObject && t.Kind() == reflect.Struct:
		return storeStruct(object, target, what)
	}
	return wrongType("%s is %s, which Go's %s cannot hold", what, v.Kind(), t)
}

func storeSlice(list List, target reflect.Value, what string) error {
	target.Set(reflect.MakeSlice(target.Type(), list.Len(), list.Len()))
	for i := range list.Len() {
		if err := store(list.At(i), target.Index(i), fmt.Sprintf("%s[%d]", what, i)); err != nil {
			return err
		}
	}
	return nil
}

func storeMap(object *Object, target reflect.Value, what string) error {
	t := target.Type()
	target.Set(reflect.MakeMapWithSize(t, object.Len()))
	for key, item := range object.All() {
		converted := reflect.New(t.Elem()).Elem()
		if err := store(item, converted, what+"."+key); err != nil {
			return err
		}
		target.SetMapIndex(reflect.ValueOf(key).Convert(t.Key()), converted)
	}
	return nil
}

// storeStruct matches keys to fields without regard to case, and ignores keys that match none.
func storeStruct(object *Object, target reflect.Value, what string) error {
	fields := fieldsOf(target)
	for key, item := range object.All() {
		for _, field := range fields {
			if !strings.EqualFold(field.name, key) {
				continue
			}
			if err := store(item, field.value, what+"."+key); err != nil {
				return err
			}
		}
	}
	return nil
}

// storeNatural stores v in an `any`.
func storeNatural(v Value, target reflect.Value, what string) error {
	if v.Kind() <= KindNull {
		target.SetZero()
		return nil
	}
	converted := reflect.New(naturalType(v)).Elem()
	err := store(v, converted, what)
	target.Set(converted)
	return err
}

// naturalType returns the Go type that v takes when the target leaves it open.
func naturalType(v Value) reflect.Type {
	switch v.Kind() {
	case KindBoolean:
		return reflect.TypeFor[bool]()
	case KindNumber, KindLongDouble:
		return reflect.TypeFor[float64]()
	case KindLongInt:
		return reflect.TypeFor[int64]()
	case KindULongInt:
		return reflect.TypeFor[uint64]()
	case KindBigInt:
		return reflect.TypeFor[*big.Int]()
	case KindString:
		return reflect.TypeFor[string]()
	case KindBytes:
		return reflect.TypeFor[[]byte]()
	case KindArray, KindTuple, KindSet:
		return reflect.TypeFor[[]any]()
	case KindObject:
		return reflect.TypeFor[map[string]any]()
	}
	return reflect.TypeOf(v)
}
