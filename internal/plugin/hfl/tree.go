package hfl

import (
	"regexp"

	"github.com/hvml-live/hvml/internal/dom/markup"
)

// A phrase is text with values put into it.
type phrase struct {
	shape *markup.Shape
	refs  []ref
}

// A ref is a variable, or if it has no name, a value that the program substituted.
type ref struct {
	at       int
	variable string
	hole     int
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

const (
	tagLevel levelKind = iota
	textLevel
	patternLevel
	parentLevel
	pageLevel
	beforeLevel
	afterLevel
	restLevel
)

type level struct {
	at      int
	written string
	kind    levelKind
	tag     *phrase // nil for any
	tests   []attrTest
	pattern *pattern

	// The range: a nil first is 1, a nil last is first, and a nil by is 1.
	first, last, by *phrase
	deep, optional  bool
}

// An attrTest is a class, an id or `[name operator value]`.
type attrTest struct {
	name, operator string
	value          *phrase
}

type pattern struct {
	name      string
	source    *phrase // a regular expression, in which values are literal
	separates bool
	compiled  *regexp.Regexp // nil if source has values
}

type statementKind uint8

const (
	scopedBlock statementKind = iota
	modeBlock
	styleStatement
	attrStatement
	assignment
	encloseBlock
	encloseContentsBlock
	unwrapCall
	escapeCall
)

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
