package str

import (
	"iter"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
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

// cutSegment splits off the first segment of a format that is not empty.
func cutSegment(format string, scanning bool) (s segment, rest string) {
	const special = `[{#\`
	opener := format[0]
	rest = format[1:]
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

// index returns the number in a placeholder, or the largest int if it is too large.
func (s segment) index() int {
	n, _ := strconv.Atoi(s.text)
	return n
}

// formatPlaceholders is the work of printp.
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
