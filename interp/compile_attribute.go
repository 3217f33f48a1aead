package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/event"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// An attribute is a compiled preposition, such as `on` or `with`. Its methods take nil for an absent one.
type attribute struct {
	place
	eval     expr
	constant value.Value // nil unless the value is a scalar that is known when compiling
	operator byte        // the '+' of `with += 1`, or 0

	// What the compiler could parse ahead. At most one of these is set.
	rule      *rule          // a `by`, or the `for` of `match`
	holes     *interpolation // a string that has both literal parts and holes
	selector  *edom.Selector // a constant selector
	assign    assigner       // the `on` of an `update`, if it is a variable or a member
	positions []string       // a constant `at`
	action    edit.Action    // the constant `to` of an `update`
	event     *event.Pattern // the constant `for` of `observe` or `forget`
}

// isConstant reports whether a is present, and its value is known when compiling.
func (a *attribute) isConstant() bool { return a != nil && a.constant != nil }

// value evaluates a, which if absent is undefined.
func (a *attribute) value(f *frame) (value.Value, error) {
	if a == nil {
		return value.Undefined, nil
	}
	for i := range f.evaluated {
		if f.evaluated[i].of == a {
			return f.evaluated[i].value, nil
		}
	}
	return a.eval(f)
}

// text evaluates a as a string, which if absent or undefined is "".
func (a *attribute) text(f *frame) (string, error) {
	if a == nil {
		return "", nil
	}
	return a.written(f, value.Stringify)
}

// url is text for a URL, in which the values that fill holes are encoded.
func (a *attribute) url(f *frame) (string, error) { return a.written(f, markup.URL) }

func (a *attribute) written(f *frame, write func(value.Value) string) (string, error) {
	v, err := a.value(f)
	if err != nil || v == value.Undefined {
		return "", err
	}
	v, err = f.measured(a.place, v)
	if err != nil {
		return "", err
	}
	return write(v), nil
}

// attribute compiles one attribute of e, which is written as n. It is an adverb, a preposition, an
// attribute for the page, or a mistake.
func (c *compiler) attribute(e *element, n *syntax.Element, a *syntax.Attr) {
	if c.adverbs == nil {
		c.adverbs = adverbNames()
	}
	c.checkAttributeMeaning(n, a)
	isAnchor := a.Name == "id" || a.Name == "idd-by"
	if isAnchor {
		e.anchor, _ = syntax.Constant(a.Value)
	}
	// On a foreign element an adverb needs the prefix, since HTML has its own `async`.
	name, prefixed := strings.CutPrefix(a.Name, "hvml:")
	adverb := c.adverbs[name]
	if adverb == silently && n.Foreign && !prefixed && a.Value == nil {
		c.warn(a, syntax.Note.New("on a page's element, write hvml:silently"))
		e.adverbs |= silently
	}
	switch {
	case adverb != 0 && (prefixed || !n.Foreign):
		e.adverbs |= adverb
	case e.spec.takes(a.Name), a.Name == "in" && e.page == nil:
		*e.attributeField(a.Name) = c.preposition(e, a)
	case e.page != nil && !prefixed:
		if text, ok := a.Value.(*syntax.Text); ok {
			c.checkPageText(e, text, syntax.IsHandlerAttribute(a.Name))
		}
		c.pageAttribute(e.page, a)
	case !isAnchor:
		known := slices.Concat(strings.Fields(e.spec.attributes), []string{"in"}, keysOf(c.adverbs))
		c.warn(a, exc.BadHVMLAttrName.New("<%s> has no attribute %q%s", e.tag, a.Name, suggest.Hint(name, known)))
	}
}

func (c *compiler) preposition(e *element, a *syntax.Attr) *attribute {
	if a.Value == nil {
		err := exc.InvalidValue.New("%q has no value", a.Name)
		c.warn(a, err)
		return &attribute{place: c.placeOf(a), eval: failing(c.placeOf(a), err), operator: a.Operator}
	}
	written := a.Value
	if a.Name == "on" {
		written = asOperand(e.tag, written)
	}
	compiled := &attribute{
		place:    c.placeOf(a.Value),
		eval:     c.expr(written),
		constant: constantOf(a.Value),
		operator: a.Operator,
	}
	if name, ok := compiled.constant.(value.String); ok && a.Name == "as" {
		compiled.constant = value.String(c.intern(string(name)))
	}
	c.parseAhead(e, a, compiled)
	return compiled
}

// parseAhead parses what is written in a small language of its own, such as a rule or a selector. That
// is then done once for all sessions, and a mistake in it shows before the program runs.
func (c *compiler) parseAhead(e *element, a *syntax.Attr, compiled *attribute) {
	text, isText := a.Value.(*syntax.Text)
	isConstant := compiled.constant != nil
	switch {
	case a.Name == "by" || a.Name == "for" && e.tag == "match":
		compiled.rule = c.rule(a)
	case isText && isDottedPair(text) && (a.Name == "on" || a.Name == "with") && e.tag != "load":
		compiled.eval = c.expr(withDottedPairs(text))
	case isText && len(text.Holes) > 0 && !isOneHole(text):
		// The string may be a selector, a position or code, in which only the literal parts count as such.
		compiled.holes = c.interpolation(text)
		compiled.eval = compiled.holes.remembered
	case isText && isConstant && takesSelector(e.tag, a.Name):
		selector, err := edom.ParseSelector(compiled.constant)
		if err != nil {
			c.warn(a.Value, err)
			return
		}
		compiled.selector = &selector
	case a.Name == "on" && e.tag == "update":
		compiled.assign = c.assigner(unwrapped(asOperand(e.tag, a.Value)), true)
	case a.Name == "at" && isConstant && compiled.constant != value.Undefined:
		compiled.positions = splitPositions(compiled.constant, nil)
	case a.Name == "to" && isConstant && e.tag == "update":
		compiled.action, _ = edit.ParseAction(value.Stringify(compiled.constant)) // checkElement reports the error.
	case a.Name == "for" && isConstant && (e.tag == "observe" || e.tag == "forget"):
		var err error
		compiled.event, err = event.ParsePattern(value.Stringify(compiled.constant))
		if err != nil {
			c.warn(a.Value, err)
		}
	}
}

// takesSelector reports whether a string in that attribute of that tag is a selector.
func takesSelector(tag, attribute string) bool {
	switch tag {
	case "update", "erase", "clear", "observe", "forget", "fire":
		return attribute == "in" || attribute == "on"
	}
	return attribute == "in"
}
