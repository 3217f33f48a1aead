package logic

import (
	"regexp"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/internal/lang/pattern"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/str"
	"github.com/hvml-live/hvml/interp/value"
)

func compareTexts(wanted order) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) {
		mode, err := c.Keyword(0, "case", "caseless")
		if err != nil {
			return nil, err
		}
		compare := strings.Compare
		if mode == "caseless" {
			compare = str.CompareCaseless
		}
		return value.Bool(orderOf(compare(c.String(1), c.String(2)))&wanted != 0), nil
	}
}

func matchTexts(wanted bool) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) {
		mode, err := c.Keyword(0, "case", "caseless", "wildcard", "regexp", "reg")
		if err != nil {
			return nil, err
		}
		var matched bool
		a, b := c.String(1), c.String(2)
		switch mode {
		case "case":
			matched = a == b
		case "caseless":
			matched = str.CompareCaseless(a, b) == 0
		default:
			matched, err = matchPattern(c, mode, a, b)
		}
		if matched {
			operator.AdviseOfTextCast(c, c.Arg(1), c.Arg(2))
		}
		return value.Bool(matched == wanted), err
	}
}

// lastPattern spares a loop from compiling its pattern on every turn.
type lastPattern struct {
	mode, source string
	compiled     *regexp.Regexp
}

func (last *lastPattern) compile(mode, source string) (re *regexp.Regexp, err error) {
	if last.mode == mode && last.source == source {
		return last.compiled, nil
	}
	if mode == "wildcard" {
		re, err = pattern.Wildcard(source, false)
	} else {
		re, err = pattern.Regexp(source, "")
	}
	const longestKept = 256 // what is kept is not counted against the session
	if err == nil && len(source) <= longestKept {
		*last = lastPattern{mode, strings.Clone(source), re}
	}
	return re, err
}

// matchPattern matches a wildcard or a regular expression. A long text is read through a steppingReader.
func matchPattern(c *lib.Call, mode, source, text string) (bool, error) {
	re, err := lib.State[lastPattern](c).compile(mode, source)
	if err != nil {
		return false, err
	}
	const short = 256
	if len(text) <= short {
		return re.MatchString(text), nil
	}
	reader := &steppingReader{env: c.Env, text: strings.NewReader(text)}
	matched := re.MatchReader(reader)
	return matched, reader.err
}

// steppingReader lets the time limit stop a match, whose cost is the length of
// the text times that of the pattern.
type steppingReader struct {
	env  lib.Env
	text *strings.Reader
	err  error
}

func (r *steppingReader) ReadRune() (char rune, size int, err error) {
	r.err = r.env.Step()
	if r.err != nil {
		return 0, 0, r.err
	}
	return r.text.ReadRune()
}
