package str

import (
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func scanp(c *lib.Call) (value.Value, error) {
	in, err := newScanner(c)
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
		}
		if err != nil {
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

// emptyResult returns what the placeholders of a scanp format will fill.
func emptyResult(format string) (value.Value, error) {
	var opener byte // of the placeholders so far
	for s := range segments(format, true) {
		if s.opener == 0 {
			continue
		}
		isMixed := opener != 0 && opener != s.opener
		if isMixed || opener == '#' {
			return nil, exc.InvalidValue.New(
				"a format may have [] placeholders, {} placeholders or a single #?, but no mixture")
		}
		if s.opener == '[' && s.index() > maxField {
			return nil, exc.TooLarge.New("an index may be at most %d", maxField)
		}
		opener = s.opener
	}
	if opener == '{' {
		return value.NewObject(0), nil
	}
	return value.NewArray(), nil
}

// store puts datum at the index of a [2], or at the end for a []. Gaps are filled with null.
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
func (s segment) scan(in *scanner) (value.Value, error) {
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
	// A member follows one of these marks, and takes far more room than its text.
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
func (in *scanner) takeDatum() {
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
func (in *scanner) takeBalanced() {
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

// takeString takes a quoted string, up to its closing quote or the end of the input.
func (in *scanner) takeString() {
	quote := in.peek(1)
	if !in.take(1) {
		return
	}
	for !in.takeOne(quote) {
		in.takeOne(`\`) // the byte after it cannot be the closing quote
		if !in.take(1) {
			return
		}
	}
}
