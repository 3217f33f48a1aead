// Package hfl is the scopes of HFL, which select ranges of elements and stretches of text, and style, create and move
// them. It has three ways in: the executor "SCOPE:", the variable $_HFL, and ".hfl" files.
//
// In the code
//
//	p:all { word:1 { bold } }
//
// "p:all" and "word:1" are selectors of one level each, and a block runs once in each scope that its selector finds.
// A scope is made of cells, which is HFL's word for elements. Matched text is no element, so it is put into a wrapper,
// a span that later selectors see through, and that is taken away at the end unless the code has changed it. Cells
// that are cut or copied wait in a clip pool until they are pasted.
//
// Code is parsed once, from its literal parts, into the types of tree.go. What a program substitutes between two parts
// is one value, which is never read as syntax.
package hfl

import (
	"errors"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/executor"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// env is the coroutine that runs HFL.
type env interface {
	lib.Env
	doc.Env
}

// Table returns the methods of $_HFL.
func Table() *lib.Table {
	const summary = "The scoped blocks of [HFL](plugins.md#hfl-scopes), on the live document."
	return lib.NewTable("_HFL", summary, []lib.Method{{
		Name: "run", Params: "code string, on? string|native", Returns: "boolean", Func: runCode,
		Check: func(parts []string) error { return check(parts, codeForm) },
		Doc: "Runs HFL on the page's body, or on each of the elements `on`. " +
			"The program must spell the code out; a value put into it stays one value.",
		Example: "$_HFL.run('p:all? { word:1 { bold } }') => true",
	}})
}

func runCode(c *lib.Call) (value.Value, error) {
	e := c.Env.(env)
	on := c.Arg(1)
	code, authored := c.Args[0].(*markup.String)
	if !authored {
		return nil, exc.NotAllowed.New(`the code must be written in the program, with a "{" or ";", and not computed`)
	}
	if !c.Has(1) {
		on = doc.Table()
	}
	r, err := start(e, code, codeForm)
	if err != nil {
		return nil, err
	}
	scopes, err := scopesOf(e, on)
	if err != nil {
		return nil, inString(err)
	}
	for _, base := range scopes {
		r.base = base
		err = r.block(r.code.statements, r.base, nil)
		if err != nil {
			break // finish must still tidy up
		}
	}
	return value.True, inString(r.finish(err, nil))
}

// CheckRule finds the mistakes in the literal parts of a "SCOPE:" rule.
func CheckRule(parts []string) error { return check(parts, ruleForm) }

// Execute is the executor "SCOPE:". It gives a collection of elements.
func Execute(c value.Caller, q value.Query) (value.Value, error) {
	e := c.(env)
	rule, ok := q.Source.(*markup.String)
	if !ok {
		rule = markup.Trust(value.Stringify(q.Source))
	}
	r, err := start(e, rule, ruleForm)
	if err != nil {
		return nil, err
	}
	scopes, err := scopesOf(e, q.On)
	if err != nil || len(scopes) == 0 {
		return doc.Collect(nil, nil), err
	}
	cells, err := r.ruleCells(scopes)
	return doc.Collect(scopes[0].doc, distinct(cells)), inString(r.finish(err, cells))
}

// ruleCells returns the cells that the rule finds from each of the scopes. With an error, it returns those so far.
func (r *run) ruleCells(scopes []scope) ([]*edom.Node, error) {
	var cells []*edom.Node
	for _, base := range scopes {
		r.base = base
		found, err := r.selectAll(r.code.rule, r.base)
		if err != nil {
			return cells, err
		}
		cells, err = r.appendCells(cells, found...)
		if err != nil {
			return cells, err
		}
	}
	return cells, nil
}

// scopesOf returns a scope for each element that v names, or a document's page.
func scopesOf(e env, v value.Value) ([]scope, error) {
	if loaded, ok := v.(*doc.Loaded); ok {
		return []scope{pageOf(loaded.Doc)}, nil
	}
	if v == value.Value(doc.Table()) {
		if d, _ := e.Target(); d != nil {
			return []scope{pageOf(d)}, nil
		}
		return nil, nil
	}
	d, nodes, err := e.Elements(v)
	var scopes []scope
	for _, n := range nodes {
		if !n.IsText() {
			scopes = append(scopes, cell(d, n))
		}
	}
	return scopes, err
}

// A form says what a string is read as: the selectors of a "SCOPE:" rule, or statements.
type form string

const (
	ruleForm form = "rule"
	codeForm form = "code"
)

// maxNesting bounds the blocks in a string, as --max-nesting does those in a file.
const maxNesting = 256

// parsed is a string of HFL. It never changes, and all sessions share it.
type parsed struct {
	source     *value.Source
	statements []statement // for codeForm
	rule       []selector  // for ruleForm
}

func parseString(parts []string, as form) (*parsed, error) {
	p := newParser(&value.Source{Name: string(as), MaxNesting: maxNesting}, parts)
	code := &parsed{source: p.source}
	if as == ruleForm {
		p.at = strings.IndexByte(parts[0], ':') + 1
		if p.at == 0 {
			p.fail(len(parts[0]), `expected ":"`)
		}
		code.rule = p.selectors()
	} else {
		code.statements = p.statements(false)
	}
	p.space()
	if !p.done() {
		p.unexpected("the end")
	}
	return code, p.err
}

// check returns the first mistake in a string, placed by its part and its offset in that part, as `hvml check` needs.
func check(parts []string, as form) error {
	_, err := parseString(parts, as)
	placed, ok := errors.AsType[*value.SourceError](err)
	if !ok {
		return nil
	}
	mistake := &executor.SyntaxError{Offset: placed.Offset, Message: exc.From(err).Info}
	for ; mistake.Offset > len(parts[mistake.Part]); mistake.Part++ {
		mistake.Offset -= len(parts[mistake.Part]) + 1
	}
	return mistake
}

// start returns a run of s. It parses s unless some session has done so before.
func start(e env, s *markup.String, as form) (*run, error) {
	context := markup.Context{Language: "HFL", Place: string(as)}
	code, ok := s.Shape.Meaning(context).(*parsed)
	if !ok {
		if err := meter.ChargeEach(e, int64(s.Len()), treeGrowth); err != nil {
			return nil, err
		}
		var err error
		code, err = parseString(s.Shape.Parts, as)
		if err != nil {
			return nil, inString(err)
		}
		s.Shape.Remember(context, code)
	}
	return newRun(e, code, s.Holes, lib.State[pools](e)), nil
}

// inString turns an error's place within a string of HFL into part of its message. The interpreter then shows the
// error at the place where the program has the string.
func inString(err error) error {
	placed, ok := errors.AsType[*value.SourceError](err)
	if !ok {
		return err
	}
	if exc.IsFatal(err) {
		return placed.Err
	}
	e := exc.From(err)
	return exc.Name(e.Name).New("%v", placed.Source.At(placed.Offset, errors.New(e.Info)))
}
