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

func convertTo(v Value, target reflect.Value, what string) error {
	if _, err := Size(v, math.MaxInt); err != nil {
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

func storeMembers(v Value, target reflect.Value, what string) (err error) {
	t := target.Type()
	list, isList := v.(List)
	object, isObject := v.(*Object)
	switch {
	case isList && t.Kind() == reflect.Slice:
		target.Set(reflect.MakeSlice(t, list.Len(), list.Len()))
		for i := 0; err == nil && i < list.Len(); i++ {
			err = store(list.At(i), target.Index(i), fmt.Sprintf("%s[%d]", what, i))
		}
	case isObject && t.Kind() == reflect.Map && t.Key().Kind() == reflect.String:
		target.Set(reflect.MakeMapWithSize(t, object.Len()))
		for key, item := range object.All() {
			converted := reflect.New(t.Elem()).Elem()
			if err = store(item, converted, what+"."+key); err != nil {
				return err
			}
			target.SetMapIndex(reflect.ValueOf(key).Convert(t.Key()), converted)
		}
	case isObject && t.Kind() == reflect.Struct:
		fields := fieldsOf(target)
		for key, item := range object.All() {
			for _, field := range fields {
				if err == nil && strings.EqualFold(field.name, key) {
					err = store(item, field.value, what+"."+key)
				}
			}
		}
	default:
		return wrongType("%s is %s, which Go's %s cannot hold", what, v.Kind(), t)
	}
	return err
}

// storeNatural stores v in an `any`.
func storeNatural(v Value, target reflect.Value, what string) error {
	if v.Kind() <= KindNull {
		target.SetZero()
		return nil
	}
	natural := [...]any{
		KindBoolean: false, KindNumber: 0.0, KindLongDouble: 0.0, KindLongInt: int64(0), KindULongInt: uint64(0),
		KindBigInt: (*big.Int)(nil), KindString: "", KindBytes: []byte(nil), KindArray: []any(nil), KindTuple: []any(nil),
		KindSet: []any(nil), KindObject: map[string]any(nil), KindDynamic: v, KindNative: v,
	}[v.Kind()]
	converted := reflect.New(reflect.TypeOf(natural)).Elem()
	err := store(v, converted, what)
	target.Set(converted)
	return err
}
