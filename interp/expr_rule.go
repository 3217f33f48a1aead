package interp

import (
	"errors"
	"iter"
	"path"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/executor"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// A rule is the `by` of an element or the `for` of `match`, parsed once with
// its holes left open. A rule that is wholly computed is parsed when it runs.
type rule struct {
	holes     []expr
	builtin   *executor.Rule
	condition *executor.Condition
	// An executor written in Go gets the rule as text.
	prefix string
	err    error
	at     place
}

func (c *compiler) rule(a *syntax.Attr) *rule {
	text, ok := a.Value.(*syntax.Text)
	if !ok || isOneHole(text) {
		return nil
	}
	r := c.engine.parseRule(text.Parts, a.Name == "for")
	quiet := *c // the mistakes in the holes were noted when the attribute was compiled
	r.holes, r.at = quiet.exprs(text.Holes), c.placeOf(text)
	if r.err != nil {
		r.at.offset = c.offsetIn(text, r.err)
		r.err = exc.BadExecutor.New("%v", r.err)
		c.warn(syntax.Pos(r.at.offset), r.err)
	} else if name, ok := syntax.Constant(text); ok && r.prefix != "" {
		if _, _, err := c.engine.external(r.prefix, ruleText(name)); err != nil {
			c.warn(text, err)
		}
	}
	return r
}

// offsetIn places a mistake that was found in the literal parts of text.
func (c *compiler) offsetIn(text *syntax.Text, err error) int {
	if mistake, ok := errors.AsType[*executor.SyntaxError](err); ok && mistake.Part < len(text.Starts) {
		return min(text.Starts[mistake.Part].Offset()+mistake.Offset, len(c.source.Text))
	}
	return c.placeOf(text).offset
}

func (e *Engine) parseRule(parts []string, isCondition bool) *rule {
	r := &rule{}
	prefix, _, _ := strings.Cut(parts[0], ":")
	prefix = strings.TrimSpace(prefix)
	switch {
	case isCondition:
		r.condition, r.err = executor.ParseCondition(parts)
	case prefix == "FUNC" || prefix == "CLASS" || e.options.Executors[prefix] != nil:
		r.prefix = prefix
		if e.options.RuleChecks[prefix] != nil {
			r.err = e.options.RuleChecks[prefix](parts)
		}
	default:
		r.builtin, r.err = executor.Parse(parts)
		if hint := suggest.Hint(prefix, append(keysOf(e.options.Executors), "FUNC", "CLASS")); r.err != nil && hint != "" && !slices.Contains(executor.Names(), prefix) {
			r.err = errors.New("there is no executor " + prefix + hint)
		}
	}
	return r
}

func ruleText(whole string) string {
	_, text, _ := strings.Cut(whole, ":")
	return strings.TrimSpace(text)
}

// external finds an executor written in Go. Both results are nil for
// "FUNC: name@file.ext", which a loader supplies.
func (e *Engine) external(prefix, text string) (value.Executor, value.Iterator, error) {
	name, module, _ := strings.Cut(text, "@")
	known := keysOf(e.options.Funcs)
	switch prefix {
	case "FUNC":
		for _, spelling := range [...]string{text, name} {
			if run := e.options.Funcs[spelling]; run != nil {
				return run, nil, nil
			}
		}
		if path.Ext(module) != "" {
			return nil, nil, nil
		}
	case "CLASS":
		for _, spelling := range [...]string{text, name} {
			if iterate := e.options.Classes[spelling]; iterate != nil {
				return nil, iterate, nil
			}
		}
		known = keysOf(e.options.Classes)
	default:
		return e.options.Executors[prefix], nil, nil
	}
	return nil, nil, exc.BadExecutor.New("no %s %.40q has been registered from Go%s", prefix, name, suggest.Hint(name, known))
}

func (f *frame) ruleOf(a *attribute, isCondition bool) (*rule, error) {
	r := a.rule
	if r == nil {
		text, err := a.text(f)
		if err != nil {
			return nil, err
		}
		r = f.co.engine().parseRule([]string{text}, isCondition)
		if r.err != nil {
			r.err = exc.BadExecutor.New("%v", r.err)
		}
		r.at = a.place
	}
	return r, f.raise(r.at, r.err)
}

func (r *rule) values(f *frame) ([]value.Value, error) {
	values, err := evalAll(f, r.holes)
	for i := 0; err == nil && i < len(values); i++ {
		values[i], err = f.measured(r.at, values[i])
	}
	return values, err
}

func (f *frame) satisfies(a *attribute, v value.Value) (bool, error) {
	r, err := f.ruleOf(a, true)
	if err != nil {
		return false, err
	}
	holes, err := r.values(f)
	if err != nil {
		return false, err
	}
	matches, err := r.condition.Matches(f.co, v, holes)
	return matches, f.raise(r.at, err)
}

// runExternal gives a Go executor's result, or else its items.
func (f *frame) runExternal(r *rule, on value.Value) (value.Value, iter.Seq2[value.Value, error], error) {
	e := f.elem
	q := value.Query{Tag: e.tag, On: on, Descending: e.has(descendingly), Caseless: e.has(caseless)}
	whole, err := e.by.value(f)
	if err == nil {
		q.Against, err = e.against.text(f)
	}
	q.With = value.Undefined
	if err == nil && e.tag != "update" {
		q.With, err = e.with.value(f)
	}
	if err != nil {
		return nil, nil, err
	}
	q.Rule, q.Source = ruleText(value.Stringify(whole)), whole
	run, iterate, err := f.co.engine().external(r.prefix, q.Rule)
	var v value.Value
	f.co.fiber.caller = f
	switch {
	case err != nil:
	case iterate != nil:
		return nil, iterate(f.co, q), nil
	case run != nil:
		v, err = run(f.co, q)
	default:
		v, err = f.callLoaded(q)
	}
	if v == nil {
		v = value.Undefined
	}
	return v, nil, f.raise(r.at, err)
}

// callLoaded runs "FUNC: name@file": a function that the file exports.
func (f *frame) callLoaded(q value.Query) (value.Value, error) {
	name, file, _ := strings.Cut(q.Rule, "@")
	r, err := f.fetchURL(file)
	if err != nil {
		return nil, err
	}
	exports, err := f.valueOf(r)
	if err != nil {
		return nil, err
	}
	function, err := f.co.property(exports, name)
	if err != nil {
		return nil, err
	}
	args := []value.Value{q.On}
	if q.With != value.Undefined {
		args = append(args, q.With)
	}
	return f.apply(exports, function, args, false)
}

func collect(f *frame, items iter.Seq2[value.Value, error]) (*value.Array, error) {
	all := value.NewArray()
	for item, err := range items {
		if err == nil {
			err = f.co.Step()
		}
		if err == nil {
			err = f.co.Charge(valueSize)
		}
		if err != nil {
			return nil, err
		}
		all.Append(item)
	}
	return all, nil
}
