package hvmltest

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

var bindingLine = regexp.MustCompile(`^(\w+) = (.*)$`)

// A check is a line "expression => want".
type check struct{ where, expression, want string }

// checkElements evaluates an expression, with an adverb or none. It appends { value: … } to $_results, or
// else the exception.
const checkElements = `<inherit><choose on={{ %s }} %s>` +
	`<update on=$_results to="append" with={ value: $_copy.of($?) } /></choose>` +
	`<catch><update on=$_results to="append" with=$? /></catch></inherit>`

// Expressions runs the lines of a ".expr" file. It makes one program of them, in which each line keeps
// its number.
func Expressions(t *testing.T, name, text string, options ...Option) {
	t.Helper()
	var checks []check
	var bindings string // the `init` elements so far
	lines := strings.Split(text, "\n")
	elements := make([]string, len(lines))
	for i, line := range lines {
		if strings.TrimSpace(line) == "" || strings.HasPrefix(line, "#") {
			continue
		}
		if binding := bindingLine.FindStringSubmatch(line); binding != nil {
			elements[i] = fmt.Sprintf(`<init as="%s" with={{ %s }} />`, binding[1], binding[2])
			bindings += elements[i]
			continue
		}
		c := parseCheck(t, fmt.Sprintf("%s:%d", name, i+1), line)
		if c.want == "!MemoryFailure" || c.want == "!CPUTimeLimitExceeded" {
			checkFatal(t, c, bindings, options)
			continue
		}
		checks = append(checks, c)
		if expression, ok := strings.CutPrefix(c.expression, "silently "); ok {
			elements[i] = fmt.Sprintf(checkElements, expression, "silently")
		} else {
			elements[i] = fmt.Sprintf(checkElements, expression, "")
		}
	}
	program := `<hvml target="html"><body><init as="_results" with=[] />` + strings.Join(elements, "\n") +
		"\n<exit with=$_results /></body></hvml>"
	outcome := Program(t, program, nil, nil, append(slices.Clip(options), withCopy)...)
	if outcome.Err != nil || len(checks) == 0 {
		t.Fatalf("%s has %d checks: %v", name, len(checks), outcome.Err)
	}
	for i, c := range checks {
		c.compare(t, outcome.Value.(*value.Array).At(i).(*value.Object))
	}
}

func parseCheck(t *testing.T, where, line string) check {
	t.Helper()
	const arrow = " => "
	i := strings.LastIndex(line, arrow)
	if i < 0 {
		t.Fatalf("%s: the line has no %q", where, arrow)
	}
	return check{where: where, expression: line[:i], want: strings.TrimSpace(line[i+len(arrow):])}
}

// checkFatal runs a line that exceeds a limit in a program of its own, since nothing can catch that.
func checkFatal(t *testing.T, c check, bindings string, options []Option) {
	t.Helper()
	expression, _ := strings.CutPrefix(c.expression, "silently ")
	err := Program(t, bindings+"<inherit silently>{{ "+expression+" }}<catch /></inherit>", nil, nil, options...).Err
	if !exc.Name(strings.TrimPrefix(c.want, "!")).Is(err) {
		t.Errorf("%s: %s\n  got  %v\n  want %s", c.where, c.expression, err, c.want)
	}
}

func (c check) compare(t *testing.T, result *value.Object) {
	t.Helper()
	v, succeeded := result.Get("value")
	got := Show(v)
	note := ""
	if !succeeded {
		name, _ := result.Get("name")
		info, _ := result.Get("info")
		got = "!" + value.Stringify(name)
		note = " (" + value.Stringify(info) + ")"
	} else if isWrittenAsNull(v) {
		got = v.Kind().String() + " " + value.Stringify(v)
	}
	want := c.want
	if !strings.HasPrefix(want, "!") {
		want = Show(parse(t, c.where, want))
	}
	if got != want {
		t.Errorf("%s: %s\n  got  %s%s\n  want %s", c.where, c.expression, got, note, want)
	}
}

// isWrittenAsNull reports whether eJSON has no way to write v, so that Show would make it pass for null.
func isWrittenAsNull(v value.Value) bool {
	if v.Kind().IsNumeric() {
		f := value.Numerify(v)
		return math.IsNaN(f) || math.IsInf(f, 0)
	}
	return v.Kind() >= value.KindDynamic
}

// withCopy adds $_copy.of, which keeps a result from changing with later lines.
func withCopy(o *interp.Options) {
	copier := value.NewObject(1)
	copier.Set("of", &value.Dynamic{Get: func(_ value.Caller, args []value.Value) (value.Value, error) {
		return value.Copy(args[0]), nil
	}})
	o.Variables = maps.Collect(maps.All(o.Variables))
	o.Variables["_copy"] = copier
}
