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

// A rule is the `by` of an element or the `for` of `match`. It is parsed once with its holes left open, so
// that a value which is put into it cannot change what it means. A rule that is wholly computed, as in
// by="$rule", is parsed each time it runs.
type rule struct {
	at    place
	holes []expr
	err   error // what is wrong with it, which is raised when it runs

	// One of these three is set.
	builtin   *executor.Rule      // such as "FILTER: GT 5"
	condition *executor.Condition // the `for` of `match`
	prefix    string              // "FUNC", "CLASS", or a key of Options.Executors; Go code gets the rule as text
}

// rule returns nil if the rule is wholly computed.
func (c *compiler) rule(a *syntax.Attr) *rule {
	text, ok := a.Value.(*syntax.Text)
	if !ok || isOneHole(text) {
		return nil
	}
	r := c.engine.parseRule(text.Parts, a.Name == "for")
	r.holes = c.rereading().exprs(text.Holes)
	r.at = c.placeOf(text)
	if r.err != nil {
		r.at.offset = c.offsetIn(text, r.err)
		r.err = exc.BadExecutor.New("%v", r.err)
		c.warn(syntax.Pos(r.at.offset), r.err)
		return r
	}
	if name, ok := syntax.Constant(text); ok && r.prefix != "" {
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

// parseRule takes the literal parts of a rule, which has a hole between each two.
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
		if r.err == nil || slices.Contains(executor.Names(), prefix) {
			break
		}
		// Package executor cannot suggest the executors that Go code has added.
		hint := suggest.Hint(prefix, append(keysOf(e.options.Executors), "FUNC", "CLASS"))
		if hint != "" {
			r.err = errors.New("there is no executor " + prefix + hint)
		}
	}
	return r
}

// ruleText returns a rule without its prefix.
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
	hint := suggest.Hint(name, known)
	return nil, nil, exc.BadExecutor.New("no %s %.40q has been registered from Go%s", prefix, name, hint)
}

// ruleOf returns the rule in a, and parses it now if it is computed.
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

// values evaluates the rule's holes.
func (r *rule) values(f *frame) ([]value.Value, error) {
	values, err := evalAll(f, r.holes)
	if err != nil {
		return nil, err
	}
	for _, v := range values {
		if _, err := f.measured(r.at, v); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// satisfies reports whether v meets the condition in the `for` of a `match`.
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

// runExternal runs a rule whose executor is not built in. It returns either one value or, for a CLASS,
// a sequence of items.
func (f *frame) runExternal(r *rule, on value.Value) (value.Value, iter.Seq2[value.Value, error], error) {
	q, err := f.query(on)
	if err != nil {
		return nil, nil, err
	}
	run, iterate, err := f.co.engine().external(r.prefix, q.Rule)
	if err != nil {
		return nil, nil, f.raise(r.at, err)
	}
	f.co.fiber.caller = f
	var v value.Value
	switch {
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

// query evaluates the attributes that an external executor is told of.
func (f *frame) query(on value.Value) (q value.Query, err error) {
	e := f.elem
	q = value.Query{
		Tag:        e.tag,
		On:         on,
		With:       value.Undefined,
		Descending: e.has(descendingly),
		Caseless:   e.has(caseless),
	}
	q.Source, err = e.by.value(f)
	if err != nil {
		return q, err
	}
	q.Rule = ruleText(value.Stringify(q.Source))
	q.Against, err = e.against.text(f)
	if err != nil {
		return q, err
	}
	if e.tag != "update" { // Its `with` is the data that the rule runs on.
		q.With, err = e.with.value(f)
	}
	return q, err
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

// collect gathers the items of a CLASS. They may never end, so each counts against the limits.
func collect(f *frame, items iter.Seq2[value.Value, error]) (*value.Array, error) {
	all := value.NewArray()
	for item, err := range items {
		if err != nil {
			return nil, err
		}
		if err := f.co.Step(); err != nil {
			return nil, err
		}
		if err := f.co.Charge(valueSize); err != nil {
			return nil, err
		}
		all.Append(item)
	}
	return all, nil
}
