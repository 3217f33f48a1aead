package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// Some forms have one meaning in programs that were written for the reference interpreter, and another in
// programs that were written for this one. This file tells from the values which is meant.

// lookUp returns the variable of that name, if one is in sight.
func (f *frame) lookUp(at place, name string) (v value.Value, found bool) {
	wasSilent := f.silently
	f.silently = true
	v, err := f.search(at, name, nameBit(name))
	f.silently = wasSilent
	return v, err == nil && v != value.Undefined
}

// A namedVariable is `$$name` in a text. In "$$price" the first dollar sign is text, and a visitor may have supplied
// the price. So it is a variable only if the author wrote its name, and it exists.
type namedVariable struct {
	written *syntax.NamedVariable
	allowed map[string]bool // the names that it may stand for; set when the whole source has been compiled
}

// namesFor returns the texts that the source writes out for e. That e seems to have no other source is not enough,
// since data can be changed under another name, and a key of `$?` can hide a variable.
func (c *compiler) namesFor(e syntax.Expr) map[string]bool {
	if !c.isAuthored(e, map[syntax.Expr]bool{}) {
		return nil
	}
	names := map[string]bool{}
	seen := map[syntax.Expr]bool{}
	for pending := []syntax.Expr{e}; len(pending) > 0; pending = pending[1:] {
		e := pending[0]
		if seen[e] {
			continue
		}
		seen[e] = true
		if name, isConstant := syntax.Constant(e); isConstant {
			names[name] = true
		}
		pending = append(pending, c.originsOf(e)...)
	}
	return names
}

// originsOf returns the expressions whose values e may give or hold, unchanged.
func (c *compiler) originsOf(e syntax.Expr) []syntax.Expr {
	switch e := unwrapped(e).(type) {
	case *syntax.List:
		return e.Items
	case *syntax.Object:
		return e.Values
	case *syntax.Member:
		return []syntax.Expr{e.Of}
	case *syntax.Conditional:
		return []syntax.Expr{e.Then, e.Otherwise}
	default:
		return c.sources.of(e)
	}
}

func (c *compiler) namedVariable(e *syntax.NamedVariable) expr {
	n := &namedVariable{written: e}
	c.names.named = append(c.names.named, n)
	source := c.expr(e.Name)
	at := c.placeOf(e)
	asText := &interpolation{shape: &markup.Shape{Parts: []string{"$", ""}}, at: at, literal: len("$")}
	return func(f *frame) (value.Value, error) {
		v, err := source(f)
		if err != nil {
			return nil, err
		}
		if name, _ := value.AsString(v); n.allowed[name] && syntax.IsName(name) {
			if named, found := f.lookUp(at, name); found {
				return named, nil
			}
		}
		values := []value.Value{v}
		size, err := asText.prepare(f, values)
		if err != nil {
			return nil, err
		}
		return asText.fillPlain(values, size), nil
	}
}

// asOperand returns the `on` of an element. If that is `$$name` and the tag has no use for a text that starts with
// a dollar sign, it is a variable wherever its name comes from.
func asOperand(tag string, on syntax.Expr) syntax.Expr {
	named, ok := unwrapped(on).(*syntax.NamedVariable)
	if !ok || !takesSelector(tag, "on") && !slices.Contains([]string{"iterate", "reduce", "sort", "call"}, tag) {
		return on
	}
	return syntax.VariableNamedBy(named.Pos, named.Name)
}

// A dottedPair is `$row.$column` in a text: a member if the first value has members, and otherwise two values with a
// dot between them, as in "$name.$extension".
type dottedPair struct{ whole, key syntax.Expr }

func (d *dottedPair) Offset() int { return d.key.Offset() }

// withDottedPairs returns t with a dottedPair for each two holes that have only a dot between them.
func withDottedPairs(t *syntax.Text) *syntax.Text {
	paired := &syntax.Text{Pos: t.Pos, Parts: t.Parts[:1:1], Starts: t.Starts[:1:1], Quoted: t.Quoted}
	for i, hole := range t.Holes {
		if i > 0 && t.Parts[i] == "." {
			last := len(paired.Holes) - 1
			paired.Holes[last] = &dottedPair{paired.Holes[last], hole}
			paired.Parts[last+1] = t.Parts[i+1]
			paired.Starts[last+1] = t.Starts[i+1]
			continue
		}
		paired.Holes = append(paired.Holes, hole)
		paired.Parts = append(paired.Parts, t.Parts[i+1])
		paired.Starts = append(paired.Starts, t.Starts[i+1])
	}
	return paired
}

// isDottedPair reports whether t is two holes with a dot between them, and nothing else.
func isDottedPair(t *syntax.Text) bool { return slices.Equal(t.Parts, []string{"", ".", ""}) }

// actionContent compiles the content of an action.
func (c *compiler) actionContent(content syntax.Expr) expr {
	if text, isText := content.(*syntax.Text); isText && text.Dotted {
		return c.expr(withDottedPairs(text))
	}
	return c.expr(content)
}

func (c *compiler) dottedPair(e *dottedPair) expr {
	s := c.interpolation(&syntax.Text{
		Pos:   syntax.Pos(e.Offset()),
		Parts: []string{"", ".", ""},
		Holes: []syntax.Expr{e.whole, e.key},
	})
	return func(f *frame) (value.Value, error) {
		values, err := evalAll(f, s.holes)
		if err != nil {
			return nil, err
		}
		whole, key := values[0], values[1]
		if _, isTable := whole.(*lib.Table); !isTable && !whole.Kind().IsContainer() {
			_, err := s.prepare(f, values)
			if err != nil {
				return nil, err
			}
			return s.shape.Fill(values), nil
		}
		v, err := f.co.subscript(whole, key)
		if err != nil {
			return f.fail(s.at, err)
		}
		if v.Kind() == value.KindDynamic {
			return f.invoke(s.at, whole, v, nil)
		}
		return v, nil
	}
}

// bareWord returns the word in `$row[word]` where operators are allowed, or "" for any other key.
func (c *compiler) bareWord(key syntax.Expr) string {
	variable, ok := key.(*syntax.Variable)
	if !ok {
		return ""
	}
	name, _ := syntax.Constant(variable.Name)
	if !strings.HasPrefix(c.source.Text[variable.Offset():], name) {
		return ""
	}
	return name
}

// keyIn evaluates a computed key. A bare word is a variable, but it is the key itself if whole has that key, and there
// is no such variable or its value cannot be a key.
func (m *memberExpr) keyIn(f *frame, whole value.Value) (value.Value, error) {
	object, isObject := whole.(*value.Object)
	if m.word == "" || !isObject {
		return m.key(f)
	}
	if _, hasWord := object.Get(m.word); !hasWord {
		return m.key(f)
	}
	if v, found := f.lookUp(m.at, m.word); found && v.Kind() <= value.KindBytes {
		return v, nil
	}
	return value.String(m.word), nil
}

// code compiles the text of a `script` or `style`, which has holes. The reference interpreter evaluates nothing there,
// and JavaScript has names such as $el too. So if none of the variables exists, the text goes out as it is written.
func (c *compiler) code(t *syntax.Text) expr {
	s := c.interpolation(t)
	s.keeps = false
	var names []string
	for _, hole := range t.Holes {
		name := rootVariable(hole)
		if name == "" || isInCapitals(name) {
			return s.remembered
		}
		names = append(names, name)
	}
	last := len(t.Holes)
	untilLast := c.source.Text[t.Offset():t.Starts[last].Offset()]
	written := &markup.Shape{Parts: []string{strings.ReplaceAll(untilLast, `\$`, "$") + t.Parts[last]}}
	return func(f *frame) (value.Value, error) {
		exists := func(name string) bool {
			_, err := f.search(s.at, name, nameBit(name)) // It may exist and be undefined, or still be loading.
			return err == nil || !exc.NoData.Is(err)
		}
		if slices.ContainsFunc(names, exists) {
			return s.remembered(f)
		}
		f.advise(s.at, `there is no variable $%s, so this goes to the browser as it is written; `+
			`if that is meant, give the element hvml:raw`, names[0])
		return written.Fill(nil), nil
	}
}

// rootVariable returns the name of the variable that a chain of members and calls starts from, or "".
func rootVariable(e syntax.Expr) string {
	switch e := e.(type) {
	case *syntax.Member:
		return rootVariable(e.Of)
	case *syntax.Call:
		return rootVariable(e.Of)
	case *syntax.Variable:
		name, _ := syntax.Constant(e.Name)
		return name
	}
	return ""
}
