package interp

import "github.com/hvml-live/hvml/internal/lang/syntax"

// An element is a compiled node of the vDOM. Text and data between tags are elements too, which run in
// their parent's frame. Only the compiler writes to an element, so any goroutine may read one.
type element struct {
	place
	tag    string // as it is written; "" for the root of a fragment, and the parent's for text and data
	spec   *tagSpec
	run    runFunc // the spec's, or a fast path
	traits trait   // the spec's, copied because every step asks for them

	parent   *element
	children []*element
	// Elements are numbered in the order of the source. Those inside this one have serials above its own,
	// up to last.
	serial, last int
	anchor       string // its constant `id`, which `$#anchor?` and at="#anchor" refer to
	inHead       bool
	handles      bool // a `catch`, `except` or `error` is among its children
	mayBuild     bool // running its children can add to the document
	hasData      bool // data stands among its children

	adverbs        adverb
	written        *writtenData // the form of an `init`'s value or an `observe`'s content, if that is written out
	isMadeByMethod bool         // that value is the result of a method such as $DATA.parse, which is new each time
	content        expr         // the data of a tag that uses it, or the value of a text; nil if there is none

	// The prepositions. Each is nil if it is absent.
	on, in, with, from, via, as, at, to, by *attribute
	against, within, onto, onlyif, while    *attribute
	forWhat                                 *attribute

	page   *pageElement // set for a foreign element, `hvml`, `head` and `body`
	text   *syntax.Text // set for a text of the page
	filled pageText     // evaluates that text; nil if it has no holes
}

// encloses reports whether other is e or is inside it.
func (e *element) encloses(other *element) bool {
	return e.serial <= other.serial && other.serial <= e.last && e.source == other.source
}

func (e *element) has(a adverb) bool { return e.adverbs&a != 0 }

// An adverb is an attribute without a value, such as `silently`. Each is a bit, so that an element holds a set.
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
	byDefault // stands for those that only spell out the default, such as `synchronously`
)

// adverbNames returns every spelling of every adverb.
func adverbNames() map[string]adverb {
	return map[string]adverb{
		"asynchronously": async, "async": async,
		"exclusively": exclusively, "excl": exclusively,
		"uniquely": uniquely, "uniq": uniquely,
		"individually": individually, "indv": individually,
		"wholly":            wholly,
		"once":              once,
		"caseinsensitively": caseless, "caseless": caseless,
		"descendingly": descendingly, "desc": descendingly,
		"silently":    silently,
		"temporarily": temporarily, "temp": temporarily,
		"nosetotail": nosetotail, "nose-to-tail": nosetotail,
		"responsively": responsively, "resp": responsively,
		"noreturn": noreturn, "no-return": noreturn,
		"concurrently": concurrently, "conc": concurrently,
		"constantly": constantly, "const": constantly,
		"must-yield":    mustYield,
		"raw":           raw,
		"synchronously": byDefault, "sync": byDefault,
		"casesensitively": byDefault, "case": byDefault,
		"ascendingly": byDefault, "asc": byDefault,
	}
}

// attributeField returns the field for an attribute. The nouns of template tags, such as `src`, share the
// fields of the prepositions that mean the same.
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
