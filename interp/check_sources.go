package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/syntax"
)

// valueSources records where a file's variables may get their values, so that checkSQL can trace a statement back.
// It goes by names alone, and knows nothing of scopes or of the order in which things run.
type valueSources struct {
	open []*syntax.Element // the elements that are being compiled, outermost first

	// variables has each expression that a variable, or a member of it, is set to or extended by. A nil one
	// stands for a value that the source does not show, such as a loaded file.
	variables map[string][]syntax.Expr
	results   map[*syntax.Context]syntax.Expr // what a `$?` is, or is an item of
}

// enter notes what an element stores. Call leave when its children have been compiled.
func (s *valueSources) enter(n *syntax.Element) {
	s.open = append(s.open, n)
	if n.Foreign {
		return
	}
	switch n.Tag {
	case "update":
		s.addTo(unwrapped(attributeValue(n, "on")), storedBy(n))
	case "call":
		s.addArguments(attributeValue(n, "with"))
	case "execute", "include":
		s.addArguments(attributeValue(n, "on"))
	}
	if name, ok := syntax.Constant(attributeValue(n, "as")); ok && n.Tag == "init" {
		s.add(name, storedBy(n))
	} else if ok {
		s.add(name, nil)
	}
}

func (s *valueSources) leave() { s.open = s.open[:len(s.open)-1] }

func attributeValue(n *syntax.Element, name string) syntax.Expr {
	if a := n.Attr(name); a != nil {
		return a.Value
	}
	return nil
}

// storedBy returns the expression that an `init` or `update` stores, or nil if it loads its value.
func storedBy(n *syntax.Element) syntax.Expr {
	if n.Attr("from") != nil {
		return nil
	}
	if with := attributeValue(n, "with"); with != nil || len(n.Children) == 0 {
		return with
	}
	if content, ok := n.Children[0].(*syntax.Content); ok {
		return content.Value
	}
	return nil
}

func (s *valueSources) add(name string, source syntax.Expr) {
	if s.variables == nil {
		s.variables = map[string][]syntax.Expr{}
	}
	s.variables[name] = append(s.variables[name], source)
}

// addTo notes a source of the variable that target is, or is a member of.
func (s *valueSources) addTo(target, source syntax.Expr) {
	switch target := target.(type) {
	case *syntax.Member:
		s.addTo(target.Of, source)
	case *syntax.Variable:
		name, _ := syntax.Constant(target.Name)
		s.add(name, source)
	}
}

// addArguments notes the keys of a group's argument, which are variables in the group.
func (s *valueSources) addArguments(argument syntax.Expr) {
	object, ok := argument.(*syntax.Object)
	if !ok {
		return
	}
	for i, key := range object.Keys {
		if name, ok := syntax.Constant(key); ok {
			s.add(name, object.Values[i])
		}
	}
}

// addResult notes where a context variable comes from, if it is the `$?` of an `iterate` or `choose`.
func (s *valueSources) addResult(variable *syntax.Context) {
	if variable.Symbol != '?' || !isAtLevel(variable, 1) || len(s.open) == 0 {
		return
	}
	for _, n := range slices.Backward(s.open[:len(s.open)-1]) {
		passesResultOn := n.Foreign || (n.Tag == "inherit" || n.Tag == "test") && n.Attr("on") == nil
		if passesResultOn {
			continue
		}
		if (n.Tag == "iterate" || n.Tag == "choose") && n.Attr("with") == nil {
			if s.results == nil {
				s.results = map[*syntax.Context]syntax.Expr{}
			}
			s.results[variable] = attributeValue(n, "on")
		}
		return
	}
}

// of returns the sources of a variable or a `$?`. There are none if nothing is known of it.
func (s *valueSources) of(e syntax.Expr) []syntax.Expr {
	switch e := e.(type) {
	case *syntax.Variable:
		name, _ := syntax.Constant(e.Name)
		return s.variables[name]
	case *syntax.Context:
		if source := s.results[e]; source != nil {
			return []syntax.Expr{source}
		}
	}
	return nil
}

// conditions returns what is known to be true here, from the `test` elements round the current one.
func (s *valueSources) conditions() (conditions []syntax.Expr) {
	for i, n := range s.open {
		inDiffer := i+1 < len(s.open) && s.open[i+1].Tag == "differ"
		if n.Tag == "test" && !n.Foreign && !inDiffer {
			conditions = append(conditions, attributeValue(n, "with"))
		}
	}
	return conditions
}
