package edom

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/andybalholm/cascadia"
	"golang.org/x/net/html"
)

const (
	cssSpace = " \t\r\n\f"
	// maxSelectorDepth bounds how deep pseudo-classes nest.
	maxSelectorDepth = 1000
)

// A compound is simple selectors with nothing between them, such as li.done:hover.
type compound struct {
	// combinator is what stands before it: one of " >+~", or 0 for nothing.
	combinator byte
	// simples are as they were written, and tests has one for each.
	simples []string
	tests   []test
}

// A selectorParser reads what joins simple selectors: lists, combinators, and the pseudo-classes that hold selectors.
// Cascadia cannot be taught new ones, so it is given one simple selector at a time.
type selectorParser struct {
	rest   string // what has not been read yet
	depth  int    // how many pseudo-classes are open
	scoped bool   // it has seen :scope
}

func (p *selectorParser) accept(text string) (ok bool) {
	p.rest, ok = strings.CutPrefix(p.rest, text)
	return ok
}

func (p *selectorParser) seesAny(chars string) bool {
	return p.rest != "" && strings.IndexByte(chars, p.rest[0]) >= 0
}

func (p *selectorParser) unexpected(want string) error {
	if p.rest == "" {
		return fmt.Errorf("expected %s, but it ends", want)
	}
	return fmt.Errorf("expected %s, found %.20q", want, p.rest)
}

func (p *selectorParser) skipComments() {
	for strings.HasPrefix(p.rest, "/*") {
		_, p.rest, _ = strings.Cut(p.rest[2:], "*/")
	}
}

func (p *selectorParser) skipSpace() {
	for p.skipComments(); p.seesAny(cssSpace); p.skipComments() {
		p.rest = p.rest[1:]
	}
}

// list reads selectors with commas between them. If it is forgiving, as in :is(), any of them may be empty.
func (p *selectorParser) list(forgiving bool) (list [][]compound, err error) {
	for {
		p.skipSpace()
		if !forgiving || !p.seesAny(",)") {
			compounds, err := p.complex()
			if err != nil {
				return nil, err
			}
			list = append(list, compounds)
		}
		if !p.accept(",") {
			return list, nil
		}
	}
}

// complex reads compounds with combinators between them, and perhaps one before the first.
func (p *selectorParser) complex() (compounds []compound, err error) {
	for {
		var next compound
		if p.seesAny(">+~") {
			next.combinator = p.rest[0]
			p.rest = p.rest[1:]
			p.skipSpace()
		} else if len(compounds) > 0 {
			next.combinator = ' '
		}
		if err := p.compound(&next); err != nil {
			return nil, err
		}
		compounds = append(compounds, next)
		if p.rest != "" && !p.seesAny(cssSpace+">+~,)") {
			return nil, p.unexpected("a combinator or a comma")
		}
		p.skipSpace()
		if p.rest == "" || p.seesAny(",)") {
			return compounds, nil
		}
	}
}

func (p *selectorParser) compound(c *compound) error {
	for len(c.tests) == 0 || p.seesAny("#.[:") {
		start := p.rest
		simple, err := p.simple()
		if err != nil {
			return err
		}
		c.simples = append(c.simples, start[:len(start)-len(p.rest)])
		c.tests = append(c.tests, simple)
		p.skipComments()
	}
	return nil
}

func (p *selectorParser) simple() (test, error) {
	start := p.rest
	switch {
	case p.accept("*|*"), p.accept("*"):
		return func(*matching, *Node) bool { return true }, nil
	case p.accept("["):
		return p.attribute(start)
	case p.accept("::"):
		return nil, errors.New("a pseudo-element is not part of the document")
	case p.accept(":"):
		return p.pseudoClass(start)
	default:
		_ = p.accept("#") || p.accept(".")
		if p.name() == "" {
			return nil, p.unexpected("a name")
		}
	}
	return p.byCascadia(start)
}

// byCascadia has cascadia parse the simple selector that has just been read. Start is what p.rest was before it.
func (p *selectorParser) byCascadia(start string) (test, error) {
	simple, err := cascadia.Parse(start[:len(start)-len(p.rest)])
	if err != nil {
		return nil, err
	}
	return func(_ *matching, n *Node) bool { return simple.Match(&n.raw) }, nil
}

// byCascadiaOnText is byCascadia for a pseudo-class that searches an element's text. Cascadia cannot see folded
// texts, so it is shown a made-up element that has all the text in one child.
func (p *selectorParser) byCascadiaOnText(start string, textOf func(*Node) string) (test, error) {
	simple, err := cascadia.Parse(start[:len(start)-len(p.rest)])
	if err != nil {
		return nil, err
	}
	return func(m *matching, n *Node) bool {
		if m.textHolder == nil {
			m.textHolder = &html.Node{Type: html.ElementNode, FirstChild: &html.Node{Type: html.TextNode}}
		}
		m.textHolder.FirstChild.Data = textOf(n)
		return simple.Match(m.textHolder)
	}, nil
}

// name reads a name, and returns it without escapes.
func (p *selectorParser) name() string {
	var name strings.Builder
	for {
		end := nameLength(p.rest)
		name.WriteString(p.rest[:end])
		p.rest = p.rest[end:]
		if len(p.rest) < 2 || !p.accept(`\`) {
			return name.String()
		}
		name.WriteRune(p.escaped())
	}
}

// escaped reads what follows a backslash.
func (p *selectorParser) escaped() rune {
	const mostDigits = 6
	start := p.rest[:min(mostDigits, len(p.rest))]
	digits := len(start) - len(strings.TrimLeft(start, "0123456789abcdefABCDEF"))
	if digits == 0 {
		r, size := utf8.DecodeRuneInString(p.rest)
		p.rest = p.rest[size:]
		return r
	}
	code, _ := strconv.ParseInt(start[:digits], 16, 32)
	p.rest = p.rest[digits:]
	if !p.accept("\r\n") && p.seesAny(cssSpace) {
		p.rest = p.rest[1:]
	}
	return rune(code)
}

// word reads a name or a string, with any space around it, and returns it without quotes and escapes.
func (p *selectorParser) word() string {
	p.skipSpace()
	defer p.skipSpace()
	if !p.seesAny(`"'`) {
		return p.name()
	}
	quote := p.rest[:1]
	p.rest = p.rest[1:]
	var text strings.Builder
	for p.rest != "" && !p.accept(quote) {
		switch {
		case p.accept("\\\r\n"), p.accept("\\\n"): // an escaped line break is dropped
		case p.accept(`\`):
			text.WriteRune(p.escaped())
		default:
			text.WriteByte(p.rest[0])
			p.rest = p.rest[1:]
		}
	}
	return text.String()
}

// skipPattern passes over a regular expression, which for cascadia ends at a bracket that it has not opened.
func (p *selectorParser) skipPattern() {
	for open := 0; p.rest != "" && (open > 0 || !p.seesAny(")]")); p.rest = p.rest[1:] {
		if p.seesAny("([") {
			open++
		} else if p.seesAny(")]") {
			open--
		}
	}
}

// attribute reads the rest of "[name operator value]". The operators != and #= are cascadia's own.
func (p *selectorParser) attribute(start string) (test, error) {
	a := attributeTest{key: strings.ToLower(p.word())}
	for _, operator := range []string{"=", "~=", "|=", "^=", "$=", "*=", "!=", "#="} {
		if a.operator == "" && p.accept(operator) {
			a.operator = operator
		}
	}
	if a.operator == "#=" {
		p.skipPattern()
	} else if a.operator != "" {
		a.value = p.word()
		a.anyCase = p.accept("i") || p.accept("I")
		p.skipSpace()
	}
	if !p.accept("]") {
		_, err := cascadia.Parse(start) // which says more exactly what is wrong
		return nil, cmp.Or(err, p.unexpected(`"]"`))
	}
	byCascadia, err := p.byCascadia(start) // also to check the syntax, when its test is not used
	if err != nil || a.operator == "" || a.operator == "!=" || a.operator == "#=" {
		return byCascadia, err
	}
	a.anyCaseInHTML = ignoresCaseInHTML(a.key)
	return a.test, nil
}

func (p *selectorParser) pseudoClass(start string) (test, error) {
	name := strings.ToLower(p.name())
	if !p.accept("(") {
		if name == "scope" {
			p.scoped = true
			return (*matching).isScope, nil
		}
		if needsBrowser(name) {
			return nil, fmt.Errorf("only a browser can tell what is :%s; test an attribute or a class instead", name)
		}
		if passes := stateTest(name); passes != nil {
			return func(_ *matching, n *Node) bool { return passes(n) }, nil
		}
		return p.byCascadia(start)
	}
	p.depth++
	defer func() { p.depth-- }()
	if p.depth > maxSelectorDepth {
		return nil, fmt.Errorf("it nests deeper than %d", maxSelectorDepth)
	}
	own, err := p.argument(name)
	switch {
	case err != nil:
		return nil, err
	case !p.accept(")"):
		return nil, p.unexpected(`")"`)
	case own != nil:
		return own, nil
	}
	switch name {
	case "contains", "matches":
		return p.byCascadiaOnText(start, (*Node).Text)
	case "containsown", "matchesown":
		return p.byCascadiaOnText(start, (*Node).ownText)
	}
	return p.byCascadia(start)
}

// argument reads up to the parenthesis that closes a pseudo-class. It returns no test for one of cascadia's.
func (p *selectorParser) argument(name string) (test, error) {
	switch name {
	case "is", "where":
		list, err := p.paths(true)
		return func(m *matching, n *Node) bool { return m.followsAny(list, n) }, err
	case "not":
		list, err := p.paths(false)
		return func(m *matching, n *Node) bool { return !m.followsAny(list, n) }, err
	case "has":
		list, err := p.relativePaths()
		return func(m *matching, n *Node) bool { return m.followsAny(list, n) }, err
	case "haschild": // cascadia's word for :has(> :is(…))
		list, err := p.paths(false)
		for _, one := range list {
			one[0].relation = toChild
		}
		return func(m *matching, n *Node) bool { return m.followsAny(list, n) }, err
	case "nth-child":
		return p.nthOf(toPrevious)
	case "nth-last-child":
		return p.nthOf(toNext)
	case "lang":
		language := p.word()
		if language == "" || strings.Contains(language, "*") {
			return nil, errors.New(":lang() takes one language, such as en or pt-BR")
		}
		return func(_ *matching, n *Node) bool { return n.isInLanguage(language) }, nil
	case "dir":
		direction := lowerASCII(p.word())
		if direction != "ltr" && direction != "rtl" {
			return nil, errors.New(":dir() takes ltr or rtl")
		}
		return func(_ *matching, n *Node) bool { return n.direction() == direction }, nil
	case "contains", "containsown":
		p.word()
	default:
		p.skipPattern()
	}
	return nil, nil
}

// nthOfPattern matches the "an+b of" before a list. Its groups are odd or even, a's sign, a, b's sign, b, and a b that
// stands alone.
var nthOfPattern = regexp.MustCompile(
	`(?i)^\s*(?:(odd|even)|([+-]?)(\d{0,9})n(?:\s*([+-])\s*(\d{1,9}))?|([+-]?\d{1,9}))\s+of\b`)

// nthOf reads "an+b of list", and leaves a plain "an+b" to cascadia.
func (p *selectorParser) nthOf(before relation) (test, error) {
	match := nthOfPattern.FindStringSubmatch(p.rest)
	if match == nil {
		p.skipPattern()
		return nil, nil
	}
	p.rest = p.rest[len(match[0]):]
	keyword := strings.ToLower(match[1])
	signOfA := match[2]
	a := match[3]
	b := match[4] + match[5]
	constant := match[6]
	nth := &nthOf{before: before}
	switch {
	case keyword == "odd":
		nth.a, nth.b = 2, 1
	case keyword == "even":
		nth.a = 2
	case constant != "":
		nth.b, _ = strconv.Atoi(constant)
	default:
		nth.a, _ = strconv.Atoi(signOfA + cmp.Or(a, "1"))
		nth.b, _ = strconv.Atoi(cmp.Or(b, "0"))
	}
	var err error
	nth.list, err = p.paths(false)
	return nth.test, err
}

// paths reads a list whose selectors end at the element that is tested.
func (p *selectorParser) paths(forgiving bool) (paths []path, err error) {
	list, err := p.list(forgiving)
	for _, compounds := range list {
		if first := compounds[0].combinator; first != 0 {
			return nil, fmt.Errorf("only :has() and the whole selector may start with %q; put :scope before it", first)
		}
		paths = append(paths, leftwards(compounds))
	}
	return paths, err
}

// leftwards returns the path that starts at the element which the last compound is about, and ends at the first.
func leftwards(compounds []compound) (p path) {
	next := itself
	for _, c := range slices.Backward(compounds) {
		p = append(p, step{next, c.tests})
		next, _ = relationsOf(c.combinator)
	}
	return p
}

// relativePaths reads a list whose selectors start at the element that is tested.
func (p *selectorParser) relativePaths() (paths []path, err error) {
	list, err := p.list(false)
	for _, compounds := range list {
		var rightwards path
		for _, c := range compounds {
			_, right := relationsOf(c.combinator)
			rightwards = append(rightwards, step{right, c.tests})
		}
		paths = append(paths, rightwards)
	}
	return paths, err
}

// relationsOf says how a combinator leads to its left, and to its right.
func relationsOf(combinator byte) (left, right relation) {
	switch combinator {
	case '>':
		return toParent, toChild
	case '+':
		return toPrevious, toNext
	case '~':
		return toEarlier, toLater
	}
	return toAncestor, toDescendant
}
