package interp

import (
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/event"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// An element is a compiled node of the vDOM. Text and data between tags are
// elements too, which run in their parent's frame.
type element struct {
	place
	tag      string
	spec     *tagSpec
	run      runFunc
	traits   trait // the spec's, which every step asks for
	parent   *element
	children []*element
	// Descendants' serials are above serial and at most last.
	serial, last int
	anchor       string
	inHead       bool
	handles      bool // it has a catch, except or error child
	hasData      bool // data stands among its children

	adverbs adverb
	content expr // the data of a tag that uses it, or the value of a text

	on, in, with, from, via, as, at, to, by *attribute
	against, within, onto, onlyif, while    *attribute
	forWhat                                 *attribute

	page   *pageElement
	text   *syntax.Text
	filled pageText // nil if the text has no holes
}

// encloses reports whether other is e or is inside it.
func (e *element) encloses(other *element) bool {
	return e.serial <= other.serial && other.serial <= e.last && e.source == other.source
}

func (e *element) has(a adverb) bool { return e.adverbs&a != 0 }

// An attribute is a compiled preposition, with whatever could be prepared.
type attribute struct {
	place
	eval     expr
	constant value.Value // nil unless the value is known when compiling
	operator byte

	assign    assigner // set if the expression names a place that holds a value
	selector  *edom.Selector
	rule      *rule
	event     *event.Pattern
	holes     *interpolation // of a string that has some
	positions []string
	action    edit.Action
}

type adverb uint32

const (
	async adverb = 1 << iota
	exclusively
	uniquely
	individually
	wholly
	once
	caseless
	descendingly
	silently
	temporarily
	nosetotail
	responsively
	noreturn
	concurrently
	constantly
	mustYield
	raw
	byDefault // it says what holds anyway
)

func adverbNames() map[string]adverb {
	return map[string]adverb{
		"asynchronously": async, "async": async, "exclusively": exclusively, "excl": exclusively,
		"uniquely": uniquely, "uniq": uniquely, "individually": individually, "indv": individually,
		"wholly": wholly, "once": once, "caseinsensitively": caseless, "caseless": caseless,
		"descendingly": descendingly, "desc": descendingly, "silently": silently,
		"temporarily": temporarily, "temp": temporarily, "nosetotail": nosetotail, "nose-to-tail": nosetotail,
		"responsively": responsively, "resp": responsively, "noreturn": noreturn, "no-return": noreturn,
		"concurrently": concurrently, "conc": concurrently, "constantly": constantly, "const": constantly,
		"must-yield": mustYield, "raw": raw,
		"synchronously": byDefault, "sync": byDefault, "casesensitively": byDefault, "case": byDefault,
		"ascendingly": byDefault, "asc": byDefault,
	}
}

// slot returns the field for an attribute. The nouns of template tags share
// the fields of the prepositions that mean the same.
func (e *element) attributeField(name string) **attribute {
	switch name {
	case "on", "target":
		return &e.on
	case "in":
		return &e.in
	case "with", "param":
		return &e.with
	case "from", "src", "template":
		return &e.from
	case "via", "method":
		return &e.via
	case "as", "name":
		return &e.as
	case "at":
		return &e.at
	case "to":
		return &e.to
	case "by":
		return &e.by
	case "against":
		return &e.against
	case "within":
		return &e.within
	case "onto":
		return &e.onto
	case "onlyif":
		return &e.onlyif
	case "while":
		return &e.while
	case "for", "type":
		return &e.forWhat
	}
	return nil
}

// isConstant reports whether a is present, and its value is known when compiling.
func (a *attribute) isConstant() bool { return a != nil && a.constant != nil }

// value evaluates a, which if absent is undefined.
func (a *attribute) value(f *frame) (value.Value, error) {
	if a == nil {
		return value.Undefined, nil
	}
	return a.eval(f)
}

// text evaluates a as a string, which if absent or undefined is "".
func (a *attribute) text(f *frame) (string, error) {
	if a == nil {
		return "", nil
	}
	v, err := a.value(f)
	if err != nil || v == value.Undefined {
		return "", err
	}
	v, err = f.measured(a.place, v)
	if err != nil {
		return "", err
	}
	return value.Stringify(v), nil
}
