package str

import (
	"iter"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// segment is a piece of a format of printp or scanp.
type segment struct {
	opener byte   // '[', '{' or '#' for a placeholder, 0 for literal text
	text   string // the text, or the placeholder's index or key
}

// segments splits a format. What is not a whole placeholder is literal: "[]"
// and "#?" are placeholders only when scanning, and "#0" only when printing.
func segments(format string, scanning bool) iter.Seq[segment] {
	return func(yield func(segment) bool) {
		for rest := format; rest != ""; {
			var s segment
			s, rest = cutSegment(rest, scanning)
			if !yield(s) {
				return
			}
		}
	}
}

func cutSegment(format string, scanning bool) (s segment, rest string) {
	const special = `[{#\`
	opener, rest := format[0], format[1:]
	switch opener {
	case '\\':
		if rest != "" && strings.Contains(special, rest[:1]) {
			return segment{text: rest[:1]}, rest[1:]
		}
	case '[':
		if index, after := span(rest, decimalDigits); strings.HasPrefix(after, "]") && (scanning || index != "") {
			return segment{opener, index}, after[1:]
		}
	case '{':
		if end := strings.IndexAny(rest, "{}"); end > 0 && rest[end] == '}' {
			return segment{opener, rest[:end]}, rest[end+1:]
		}
	case '#':
		if scanning && strings.HasPrefix(rest, "?") {
			return segment{opener, "?"}, rest[1:]
		}
		if index, after := span(rest, decimalDigits); !scanning && index != "" {
			return segment{opener, index}, after
		}
	}
	if end := strings.IndexAny(rest, special); end >= 0 {
		return segment{text: format[:1+end]}, rest[end:]
	}
	return segment{text: format}, ""
}

// index returns the number in a placeholder, saturating.
func (s segment) index() int {
	n, _ := strconv.Atoi(s.text)
	return n
}

func formatPlaceholders(b *builder, format string, data []value.Value) error {
	for s := range segments(format, false) {
		if s.opener == 0 {
			b.add(s.text)
			continue
		}
		datum, err := s.pick(data)
		if err != nil {
			return err
		}
		if err := meter.Measure(b.env, datum); err != nil {
			return err
		}
		b.add(string(ejson.Format{Typed: true}.Append(nil, datum)))
	}
	return nil
}

// pick returns the datum that a placeholder stands for.
func (s segment) pick(data []value.Value) (value.Value, error) {
	if len(data) == 0 || s.opener == '#' && s.index() >= len(data) {
		return nil, exc.ArgumentMissed.New("the format wants more data than the %d given", len(data))
	}
	switch s.opener {
	case '[':
		list, ok := data[0].(value.List)
		if !ok {
			return nil, exc.WrongDataType.New("[%.20s] needs an array, not %s", s.text, lib.TypeName(data[0]))
		}
		if s.index() >= list.Len() {
			return nil, exc.BadIndex.New("[%.20s] is past the %d members of the array", s.text, list.Len())
		}
		return list.At(s.index()), nil
	case '{':
		object, ok := data[0].(*value.Object)
		if !ok {
			return nil, exc.WrongDataType.New("{%.40s} needs an object, not %s", s.text, lib.TypeName(data[0]))
		}
		datum, ok := object.Get(s.text)
		if !ok {
			return nil, exc.NoSuchKey.New("the object has no key %.40q", s.text)
		}
		return datum, nil
	}
	return data[s.index()], nil
}

// emptyResult returns what the placeholders of a scanp format will fill.
func emptyResult(format string) (value.Value, error) {
	var opener byte
	for s := range segments(format, true) {
		switch {
		case s.opener == 0:
		case opener == '#', opener != 0 && opener != s.opener:
			return nil, exc.InvalidValue.New("a format may have [] placeholders, {} placeholders or a single #?, but no mixture")
		case s.opener == '[' && s.index() > maxField:
			return nil, exc.TooLarge.New("an index may be at most %d", maxField)
		default:
			opener = s.opener
		}
	}
	if opener == '{' {
		return value.NewObject(0), nil
	}
	return value.NewArray(), nil
}

func scanp(c *lib.Call) (value.Value, error) {
	in, err := newInput(c)
	if err != nil {
		return nil, err
	}
	result, err := emptyResult(c.String(1))
	if err != nil {
		return nil, err
	}
	for s := range segments(c.String(1), true) {
		datum, err := s.scan(in)
		if in.err != nil {
			return nil, in.err
		} else if err != nil {
			return nil, err
		}
		switch s.opener {
		case '#':
			result = datum
		case '{':
			result.(*value.Object).Set(strings.Clone(s.text), datum)
		case '[':
			if err := s.store(c, result.(*value.Array), datum); err != nil {
				return nil, err
			}
		}
	}
	return result, nil
}

func (s segment) store(env lib.Env, array *value.Array, datum value.Value) error {
	index := array.Len()
	if s.text != "" {
		index = s.index()
	}
	if err := meter.ChargeEach(env, int64(index+1-array.Len()), memberSize); err != nil {
		return err
	}
	for array.Len() <= index {
		array.Append(value.Null)
	}
	array.SetAt(index, datum)
	return nil
}

// scan reads a placeholder's datum, or matches literal text.
func (s segment) scan(in *input) (value.Value, error) {
	if s.opener == 0 {
		if !in.match(s.text) {
			return nil, exc.InvalidValue.New("byte %d of the input does not match %.40q", in.consumed+1, s.text)
		}
		return value.Undefined, nil
	}
	in.skipSpace()
	start := in.consumed + 1
	in.takeDatum()
	text := in.flush()
	members := 1 + strings.Count(text, ",") + strings.Count(text, "[") + strings.Count(text, "{")
	if err := meter.ChargeEach(in.call, int64(members), 2*memberSize); err != nil {
		return nil, err
	}
	datum, err := syntax.ParseData(text)
	if err != nil {
		return nil, exc.InvalidValue.New("no eJSON at byte %d of the input: %s", start, exc.From(err).Info)
	}
	return datum, nil
}

// takeDatum takes as much as looks like one eJSON datum; the parser judges it.
func (in *input) takeDatum() {
	switch {
	case in.isAt(0, `"'[{`):
		in.takeBalanced()
	case in.isAt(0, "-"+decimalDigits):
		in.takeOne("-")
		in.takeNumber()
		in.takeRun("ULFN")
	case in.takeWord("b64"):
		in.takeRun(alphanumeric + "+/=")
	case in.takeWord("bb"):
		for in.takeRun("01") && in.isAt(0, ".") && in.isAt(1, "01") {
			in.take(1)
		}
	default:
		in.takeRun(alphanumeric)
	}
}

// takeBalanced takes a string, or a container up to its closing bracket.
func (in *input) takeBalanced() {
	for depth := 0; ; {
		switch {
		case in.isAt(0, `"'`):
			in.takeString()
		case in.takeOne("[{"):
			depth++
		case in.takeOne("]}"):
			depth--
		case !in.take(1):
			return
		}
		if depth == 0 {
			return
		}
	}
}

func (in *input) takeString() {
	quote := in.peek(1)
	for more := in.take(1); more && !in.takeOne(quote); more = in.take(1) {
		in.takeOne(`\`)
	}
}
