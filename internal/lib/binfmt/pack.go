package binfmt

import (
	"bytes"
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// Pack encodes one argument for each field that is not padding, or the members
// of a lone list. With an error it returns the fields that were complete.
func (format Format) Pack(budget Budget, args []value.Value) ([]byte, error) {
	args = format.spread(args)
	var packed []byte
	for _, f := range format {
		var v value.Value = value.Bytes("")
		if f.Class != Padding {
			if len(args) == 0 {
				return packed, exc.ArgumentMissed.New("no data is left for %s", f.notation)
			}
			v, args = args[0], args[1:]
		}
		text, _ := value.AsString(v)
		if err := budget.Charge(max(f.size(), (len(text)+1)*f.width)); err != nil {
			return packed, err
		}
		longer, err := f.append(packed, v)
		if err != nil {
			return packed, err
		}
		packed = longer
	}
	return packed, nil
}

// spread replaces a lone list with its members, unless they are the numbers of
// the only field, as [1, 2, 3] is for "u8:3".
func (format Format) spread(args []value.Value) []value.Value {
	if len(args) != 1 {
		return args
	}
	list, ok := args[0].(value.List)
	if !ok || format.values() == 1 && list.Len() > 1 {
		return args
	}
	return slices.Collect(list.Values())
}

func (f Field) append(dst []byte, v value.Value) (_ []byte, err error) {
	start := len(dst)
	switch {
	case f.IsNumeric():
		return f.appendNumbers(dst, v)
	case f.Class == Text && v.Kind() == value.KindString:
		dst, err = f.appendText(dst, value.Stringify(v))
		if err != nil {
			return nil, err
		}
	case f.Class == Bytes && v.Kind() == value.KindString:
		dst = append(dst, value.Stringify(v)...)
	case f.Class != Text && v.Kind() == value.KindBytes:
		dst = append(dst, v.(value.Bytes)...)
	default:
		return nil, exc.WrongDataType.New("%s cannot hold %s", f.notation, lib.TypeName(v))
	}
	if f.Count == 0 { // text without a size ends in a null
		return f.store(dst, word{}), nil
	}
	used := len(dst) - start
	if used > f.Count {
		return nil, exc.InvalidValue.New("%d bytes do not fit in %s", used, f.notation)
	}
	return append(dst, make([]byte, f.Count-used)...), nil
}

func (f Field) appendNumbers(dst []byte, v value.Value) (_ []byte, err error) {
	list, ok := v.(value.List)
	if f.Count == 0 || !ok { // one number fills the whole field
		number, err := f.appendNumber(nil, v)
		return append(dst, bytes.Repeat(number, max(1, f.Count))...), err
	}
	if list.Len() != f.Count {
		return nil, exc.InvalidValue.New("%s takes %d numbers, not %d", f.notation, f.Count, list.Len())
	}
	for item := range list.Values() {
		dst, err = f.appendNumber(dst, item)
		if err != nil {
			return nil, err
		}
	}
	return dst, nil
}
