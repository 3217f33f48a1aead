package hfl

import (
	"regexp"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
)

// Roughly what things take in memory.
const (
	nodeSize   = 160
	matchSize  = 64
	treeGrowth = 32  // parsed code, for each byte of its text
	regexpSize = 128 // a compiled pattern, likewise
)

// A run is one rule, string of code or file being run.
type run struct {
	env   env
	code  *parsed
	holes []markup.Hole
	pools *pools
	base  scope // of the block of code that is running

	variables map[string]variable
	regexps   map[string]*regexp.Regexp
	warned    map[*level]bool
	// What finish tidies: new wrappers, and elements whose text is in pieces.
	wrappers []scope
	split    map[*edom.Node]*edom.Document
}

// A variable holds text, or else a list of scopes.
type variable struct {
	text   *markup.String
	scopes []scope
}

func newRun(e env, code *parsed, holes []markup.Hole, clipped *pools) *run {
	return &run{
		env: e, code: code, holes: holes, pools: clipped, variables: map[string]variable{},
		regexps: map[string]*regexp.Regexp{}, warned: map[*level]bool{}, split: map[*edom.Node]*edom.Document{},
	}
}

// block runs statements in a scope, until they take it out of the document.
func (r *run) block(statements []statement, s scope, m *mode) error {
	for i := 0; i < len(statements) && s.exists(); i++ {
		err := r.env.Step()
		if err == nil {
			err = r.statement(&statements[i], s, m)
		}
		if err != nil {
			return r.code.source.At(statements[i].at, err)
		}
	}
	return nil
}

func (r *run) statement(st *statement, s scope, m *mode) error {
	switch st.kind {
	case scopedBlock:
		if m != nil {
			return r.inMode(st, s, m)
		}
		return r.each(st.selectors, s, func(found scope) error { return r.block(st.body, found, nil) })
	case modeBlock:
		return r.enterMode(st, s)
	case assignment:
		return r.assign(st, s)
	case encloseBlock, encloseContentsBlock:
		return r.enclose(st, s, m)
	}
	return r.edit(st, s)
}

// each selects, and then visits the scopes that earlier visits have left in place.
func (r *run) each(selectors []selector, s scope, visit func(scope) error) error {
	found, err := r.selectAll(selectors, s)
	for i := 0; err == nil && i < len(found); i++ {
		if err = r.env.Step(); err == nil && found[i].exists() {
			err = visit(found[i])
		}
	}
	return err
}

func (r *run) assign(st *statement, s scope) (err error) {
	var v variable
	if st.text != nil {
		v.text, err = r.fill(st.text)
	} else {
		v.scopes, err = r.selectAll(st.selectors, s)
	}
	r.variables[st.name] = v
	return err
}

// fill puts its values into a phrase.
func (r *run) fill(ph *phrase) (*markup.String, error) {
	holes, size := make([]markup.Hole, len(ph.refs)), 0
	for i, ref := range ph.refs {
		v, defined := r.variables[ref.variable]
		switch {
		case ref.variable == "":
			holes[i] = r.holes[ref.hole]
		case !defined:
			return nil, r.code.source.At(ref.at, exc.NoData.New("there is no variable $%.40s", ref.variable))
		case v.text == nil:
			return nil, r.code.source.At(ref.at, exc.WrongDataType.New("$%.40s is a list of scopes, not text", ref.variable))
		case ph.variable() != "":
			return v.text, nil
		default:
			holes[i].Text = v.text.String()
		}
		size += len(holes[i].Text)
	}
	if err := r.env.Charge(size); err != nil {
		return nil, err
	}
	return ph.shape.With(holes), nil
}

// text is fill for a name or a number. A phrase that is not there is fallback.
func (r *run) text(ph *phrase, fallback string) (string, error) {
	if ph == nil {
		return fallback, nil
	}
	if len(ph.refs) == 0 {
		return ph.constant(), nil
	}
	s, err := r.fill(ph)
	if err != nil {
		return "", err
	}
	return s.String(), nil
}

// finish takes away the wrappers that nothing has changed, but for those to
// keep. It returns err, or else its own.
func (r *run) finish(err error, keep []*edom.Node) error {
	if exc.IsFatal(err) {
		return err
	}
	kept := setOf(keep)
	for _, w := range r.wrappers {
		if n := w.cells[0]; n.Attached() && !kept[n] && isBare(n) && !r.pools.holds(w.doc, n) {
			if failure := r.unwrap(w.doc, n); failure != nil {
				return failure
			}
		}
	}
	for parent, d := range r.split {
		d.JoinTexts(parent)
	}
	return err
}
