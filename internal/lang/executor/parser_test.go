package executor

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/interp/value"
)

// In these tests a # is a hole.
func parts(rule string) []string { return strings.Split(rule, "#") }

func TestSyntaxErrors(t *testing.T) {
	for _, c := range []struct {
		rule         string
		part, offset int
		message      string
	}{
		{"RNAGE: FROM 0", 0, 0, `did you mean "RANGE"?`},
		{"RANGE: FORM 0", 0, 7, `did you mean "FROM"?`},
		{"RANGE: FROM # ADVANSE 2", 1, 1, `did you mean "ADVANCE"?`},
		{"KEY:", 0, 4, "ends too early"},
		{"KEY: ALL 'x'", 0, 9, "expected FOR or the end of the rule"},
		{`KEY: LIKE 'a"i5`, 0, 10, "not closed"},
		{"KEY: LIKE /a/b/", 0, 10, "not a flag"},
		{"KEY: LIKE /(#/", 0, 10, "missing closing )"},
		{"KEY: AS 'a'x", 0, 8, "flags"},
		{`KEY: AS '\x41'`, 0, 9, "unknown escape"},
		{"#: ALL", 0, 0, "substituted value"},
		{"FILTER: GT 1#", 0, 12, "substituted value"},
		{"FORMULA: LT 9 BY Y", 0, 17, "expected X"},
		{"SQL: SELECT a WERE b", 0, 14, `did you mean "WHERE"?`},
		{"SQL: SELECT a FROM b", 0, 14, "no FROM"},
		{"SQL: SELECT CONT(a)", 0, 12, `did you mean "COUNT"?`},
		{"SQL: SELECT a ORDER BY 2", 0, 23, "no column 2"},
		{"SQL: SELECT a ORDER BY #", 0, 23, "substituted value"},
		{"FILTER: " + strings.Repeat("(", 1000), 0, 265, "deeper than 256"},
		{"SQL: SELECT " + strings.Repeat("-", 1000), 0, 269, "deeper than 256"},
	} {
		_, err := Parse(parts(c.rule))
		got, ok := errors.AsType[*SyntaxError](err)
		if !ok || got.Part != c.part || got.Offset != c.offset || !strings.Contains(got.Message, c.message) {
			t.Errorf("%.40s: got %#v, want %q at %d:%d", c.rule, err, c.message, c.part, c.offset)
		}
	}
}

// briefEnv lets a rule take a few steps.
type briefEnv struct {
	meter.Meter
	steps int
}

func (*briefEnv) Room() int        { return math.MaxInt }
func (*briefEnv) Charge(int) error { return nil }
func (e *briefEnv) Step() error {
	e.steps++
	if e.steps > 1000 {
		return exc.Timeout.New("too many steps")
	}
	return nil
}

func TestCyclicData(t *testing.T) {
	loop := value.NewArray()
	loop.Append(loop, loop)
	for _, text := range []string{"TRAVEL: DEPTH", "FILTER: GT 1", "FILTER: AS 'a'", "SQL: SELECT DISTINCT &", "SQL: SELECT & ORDER BY &"} {
		rule, err := Parse(parts(text))
		if err == nil {
			_, err = rule.Select(&briefEnv{}, loop, nil)
		}
		if !exc.MaxRecursionDepth.Is(err) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

// FuzzRule checks that a mistake has a place in the rule, and that whatever
// parses can run, failing only with exceptions.
func FuzzRule(f *testing.F) {
	for _, seed := range []string{
		`KEY: AS 'a'i3, "\u00e9" OR NOT LIKE /^[#]#+/im FOR KV`, "RANGE: FROM # TO 9 ADVANCE -2", "FILTER: (GT 1 XOR LE #) AND LIKE '*#'sc",
		"CHAR: FROM 0 UNTIL 'x'", "TOKEN: 0 DELIMETERS # UNTIL AS 'b'", "WORD: ALL", "SENTENCE: FROM 3 ADVANCE -1", "DIV: GT 0.5 BY 2e0",
		"FORMULA: LT 99 BY X * (# + 1)", "OBJFORMULA: a LT 9 BY a = a + 1, b = a % 2", "TRAVEL: LEAVES", "GT 1 AND NE #",
		"SQL: SELECT DISTINCT *, &[#], `a`.b[0] WHERE a NOT IN (1, '#') OR @__depth BETWEEN 0 AND 2 TRAVEL IN BREADTH",
		"SQL: SELECT a, MAX(b) AS m, COUNT(*) GROUP BY 1 HAVING m IS NOT NULL ORDER BY m DESC LIMIT 1, #",
	} {
		f.Add(seed, "2")
	}
	f.Fuzz(func(t *testing.T, text, hole string) {
		pieces := parts(text)
		holes := make([]value.Value, len(pieces)-1)
		for i := range holes {
			holes[i] = value.String(hole)
		}
		check := func(err error) {
			if mistake, ok := errors.AsType[*SyntaxError](err); ok {
				if mistake.Offset > len(pieces[mistake.Part]) {
					t.Errorf("%#v is outside the rule", mistake)
				}
			} else if _, ok := errors.AsType[*value.Exception](err); err != nil && !ok {
				t.Errorf("%v is not an exception", err)
			}
		}
		rule, ruleErr := Parse(pieces)
		condition, conditionErr := ParseCondition(pieces)
		check(ruleErr)
		check(conditionErr)
		object := value.NewObject(2)
		object.Set("a", value.Number(1))
		object.Set("b", value.NewArray(value.Null, value.NewObject(0)))
		for _, on := range []value.Value{object, value.NewArray(object, value.True, object), value.NewArray(), value.String("a b. C"), value.Number(4)} {
			if rule != nil {
				_, err := rule.Reduce(&briefEnv{}, on, holes)
				check(err)
			}
			if condition != nil {
				_, err := condition.Matches(&briefEnv{}, on, holes)
				check(err)
			}
		}
	})
}
