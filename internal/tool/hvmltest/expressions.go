package hvmltest

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

var bindingLine = regexp.MustCompile(`^(\w+) = (.*)$`)

type check struct{ where, expression, want string }

// Expressions runs the lines of a ".expr" file.
func Expressions(t *testing.T, name, text string, options ...Option) {
	t.Helper()
	var checks []check
	var bindings string
	// Each line keeps its number in the program.
	program := `<hvml target="html"><body><init as="_results" with=[] />`
	for i, line := range strings.Split(text, "\n") {
		where := fmt.Sprintf("%s:%d", name, i+1)
		arrow := strings.LastIndex(line, " => ")
		binding := bindingLine.FindStringSubmatch(line)
		switch {
		case strings.TrimSpace(line) == "" || strings.HasPrefix(line, "#"):
		case binding != nil:
			init := fmt.Sprintf(`<init as="%s" with={{ %s }} />`, binding[1], binding[2])
			program, bindings = program+init, bindings+init
		case arrow < 0:
			t.Fatalf(`%s: the line has no " => "`, where)
		case strings.HasSuffix(line, "=> !MemoryFailure"), strings.HasSuffix(line, "=> !CPUTimeLimitExceeded"):
			checkFatal(t, check{where, line[:arrow], line[arrow+5:]}, bindings, options)
		default:
			expression, silently := strings.CutPrefix(line[:arrow], "silently ")
			adverb := map[bool]string{true: "silently"}[silently]
			checks = append(checks, check{where, line[:arrow], strings.TrimSpace(line[arrow+4:])})
			program += fmt.Sprintf(`<inherit><choose on={{ %s }} %s><update on=$_results to="append" with={ value: $_copy.of($?) } /></choose>`+
				`<catch><update on=$_results to="append" with=$? /></catch></inherit>`, expression, adverb)
		}
		program += "\n"
	}
	outcome := Program(t, program+"<exit with=$_results /></body></hvml>", nil, nil, append(options[:len(options):len(options)], withCopy)...)
	if outcome.Err != nil || len(checks) == 0 {
		t.Fatalf("%s has %d checks: %v", name, len(checks), outcome.Err)
	}
	for i, c := range checks {
		c.compare(t, outcome.Value.(*value.Array).At(i).(*value.Object))
	}
}

// checkFatal runs a line that passes a limit by itself, as nothing can catch that.
func checkFatal(t *testing.T, c check, bindings string, options []Option) {
	t.Helper()
	expression, _ := strings.CutPrefix(c.expression, "silently ")
	err := Program(t, bindings+"<inherit silently>{{ "+expression+" }}<catch /></inherit>", nil, nil, options...).Err
	if !exc.Name(c.want).Is(err) {
		t.Errorf("%s: %s\n  got  %v\n  want %s", c.where, c.expression, err, c.want)
	}
}

func (c check) compare(t *testing.T, result *value.Object) {
	t.Helper()
	v, succeeded := result.Get("value")
	got, note := Show(v), ""
	if !succeeded {
		name, _ := result.Get("name")
		info, _ := result.Get("info")
		got, note = "!"+value.Stringify(name), " ("+value.Stringify(info)+")"
	} else if f := value.Numerify(v); v.Kind() > value.KindBytes && !v.Kind().IsContainer() || v.Kind().IsNumeric() && (math.IsNaN(f) || math.IsInf(f, 0)) {
		got = v.Kind().String() + " " + value.Stringify(v) // eJSON would say null
	}
	want := c.want
	if !strings.HasPrefix(want, "!") {
		want = Show(parse(t, c.where, want))
	}
	if got != want {
		t.Errorf("%s: %s\n  got  %s%s\n  want %s", c.where, c.expression, got, note, want)
	}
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
