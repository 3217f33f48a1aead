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

// A run is one rule, string of code or file being run. It belongs to the coroutine that runs it.
type run struct {
	env   env
	code  *parsed
	holes []markup.Hole // the values that the program substituted
	pools *pools
	base  scope // the scope in which the outermost block is running

	variables map[string]variable
	regexps   map[string]*regexp.Regexp // patterns with values in them, by their filled text
	warned    map[*level]bool           // levels that have been reported for matching nothing

	// These two are for finish to tidy up.
	wrappers []scope                       // those that this run has made
	split    map[*edom.Node]*edom.Document // elements that may have several texts in a row
}

// A variable holds text, or else a list of scopes.
type variable struct {
	text   *markup.String
	scopes []scope
}

func newRun(e env, code *parsed, holes []markup.Hole, clipPools *pools) *run {
	return &run{
		env:       e,
		code:      code,
		holes:     holes,
		pools:     clipPools,
		variables: map[string]variable{},
		regexps:   map[string]*regexp.Regexp{},
		warned:    map[*level]bool{},
		split:     map[*edom.Node]*edom.Document{},
	}
}

// block runs statements in a scope, and stops early if they take it out of the document. M is nil outside any mode.
func (r *run) block(statements []statement, s scope, m *mode) error {
	for i := 0; i < len(statements) && s.exists(); i++ {
		if err := r.statement(&statements[i], s, m); err != nil {
			return r.code.source.At(statements[i].at, err)
		}
	}
	return nil
}

func (r *run) statement(st *statement, s scope, m *mode) error {
	if err := r.env.Step(); err != nil {
		return err
	}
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
	scopes, err := r.selectAll(selectors, s)
	if err != nil {
		return err
	}
	for _, found := range scopes {
		if err := r.env.Step(); err != nil {
			return err
		}
		if !found.exists() {
			continue
		}
		if err := visit(found); err != nil {
			return err
		}
	}
	return nil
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
	holes := make([]markup.Hole, len(ph.refs))
	size := 0
	for i, ref := range ph.refs {
		v, defined := r.variables[ref.variable]
		switch {
		case ref.variable == "":
			holes[i] = r.holes[ref.hole]
		case !defined:
			return nil, r.code.source.At(ref.at, exc.NoData.New("there is no variable $%.40s", ref.variable))
		case v.text == nil:
			err := exc.WrongDataType.New("$%.40s is a list of scopes, not text", ref.variable)
			return nil, r.code.source.At(ref.at, err)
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

// text is fill for a name or a number. For a nil phrase it returns fallback.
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

// finish ends a run that gave err, which may be nil. It takes away the wrappers that nothing has changed, except those
// in keep, and joins the texts that were split. It returns err unless the tidying itself fails.
func (r *run) finish(err error, keep []*edom.Node) error {
	if exc.IsFatal(err) {
		return err
	}
	kept := setOf(keep)
	for _, w := range r.wrappers {
		n := w.first()
		isNeedless := n.Attached() && !kept[n] && isBare(n) && !r.pools.holds(w.doc, n)
		if !isNeedless {
			continue
		}
		if failure := r.unwrap(w.doc, n); failure != nil {
			return failure
		}
	}
	for parent, d := range r.split {
		d.JoinTexts(parent)
	}
	return err
}
