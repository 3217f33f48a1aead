package hfl

import (
	"regexp"

	"github.com/hvml-live/hvml/internal/dom/markup"
)

// A phrase is text with values put into it, such as "item-$n". It has one ref between each two parts of its shape.
type phrase struct {
	shape *markup.Shape
	refs  []ref
}

// A ref is a value in a phrase: one of HFL's variables, or a value that the program substituted.
type ref struct {
	at       int    // its offset in the source
	variable string // the variable's name, or ""
	hole     int    // without a name, its index among the substituted values
}

// constant returns the text of a phrase without values, and otherwise "".
func (ph *phrase) constant() string {
	if ph == nil || len(ph.refs) > 0 {
		return ""
	}
	return ph.shape.Parts[0]
}

// variable returns the name of the variable that is all of the phrase, or "".
func (ph *phrase) variable() string {
	if ph == nil || len(ph.refs) != 1 || ph.shape.Parts[0]+ph.shape.Parts[1] != "" {
		return ""
	}
	return ph.refs[0].variable
}

// A selector is levels of scope, each searched within the one before.
type selector []*level

type levelKind uint8

// The kinds of level. Those after patternLevel are positional: they name a place, and search for nothing.
const (
	tagLevel     levelKind = iota // p, .note, *
	textLevel                     // text
	patternLevel                  // word, line, pattern(…), separator(…)
	parentLevel                   // ..
	pageLevel                     // page
	beforeLevel                   // before
	afterLevel                    // after
	restLevel                     // rest
)

// A level is one step of a selector, such as "li.done:2-last?".
type level struct {
	at      int    // its offset in the source
	written string // its text, for messages
	kind    levelKind
	tag     *phrase // nil for any
	tests   []attrTest
	pattern *pattern // for patternLevel

	// The range: a nil first is 1, a nil last is first, and a nil by is 1.
	first, last, by *phrase

	deep     bool // it searches all descendants, not only children
	optional bool // it gives no warning if it finds nothing
}

// An attrTest is a class, an id or `[name operator value]`.
type attrTest struct {
	name, operator string
	value          *phrase
}

// A pattern finds stretches of text.
type pattern struct {
	name      string         // also the name of its wrappers
	source    *phrase        // a regular expression, in which values are literal
	separates bool           // the scopes are what lies between its matches
	compiled  *regexp.Regexp // nil if source has values
}

type statementKind uint8

const (
	scopedBlock          statementKind = iota // p:2 { … }
	modeBlock                                 // create { … }
	styleStatement                            // color: red
	attrStatement                             // title = "…"
	assignment                                // $name = …
	encloseBlock                              // enclose(div) { … }
	encloseContentsBlock                      // enclose_contents(div) { … }
	unwrapCall                                // unwrap()
	escapeCall                                // escapeHtml()
)

// A statement has those of its fields set that its kind needs.
type statement struct {
	at   int
	kind statementKind
	name string  // of a property, attribute, variable or mode
	text *phrase // its value, or a mode's clip pool
	// point is where a mode puts cells: before, after, insert or append.
	point     string
	selectors []selector
	tags      selector // to enclose in
	body      []statement
}
