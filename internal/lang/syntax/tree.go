package syntax

import "github.com/hvml-live/hvml/interp/value"

// Pos is a node's byte offset in its source.
type Pos int

// Offset returns the position as a number.
func (p Pos) Offset() int { return int(p) }

// Node is an [*Element] or a [*Content].
type Node interface{ Offset() int }

// Document is a parsed file.
type Document struct {
	Source  *Source
	Modules []Module
	// Root is the `hvml` element, or an unnamed holder of a fragment's nodes.
	Root *Element
	// Notes are about what is valid, but is read otherwise than a browser would read it.
	Notes []*Error
}

// Module is a dynamic object that the DOCTYPE asks for.
type Module struct {
	Pos
	Object   string
	Variable string
}

// Element is an HVML element or a foreign one.
type Element struct {
	Pos
	Tag      string
	Foreign  bool
	Attrs    []*Attr
	Children []Node
}

// Attr returns the attribute of that name, or nil.
func (e *Element) Attr(name string) *Attr {
	for _, a := range e.Attrs {
		if a.Name == name {
			return a
		}
	}
	return nil
}

// Attr is an attribute.
type Attr struct {
	Pos
	Name     string
	Operator byte // what precedes "=" in "+=" or "&=", or 0
	Value    Expr // nil for an attribute without one
	// Data is the value as an action's `with` would read it, if that is not text. It is set only on a tag with a
	// hyphen, which may be a component.
	Data Expr
}

// Content is the text of a foreign element or a template, as a [*Text], or the
// data of an action element.
type Content struct {
	Pos
	Value Expr
}

// Expr is a node of an expression.
type Expr interface{ Offset() int }

type (
	// Literal is a constant other than a string.
	Literal struct {
		Pos
		Value value.Value
	}
	// Text is a string, with one hole between each two of its parts.
	Text struct {
		Pos
		Parts  []string
		Starts []Pos // where each part begins
		Holes  []Expr
		// Quoted is set for a string inside data or an argument. An attribute's
		// quotes only mark off its value, so there "$n" keeps the type of $n.
		Quoted bool
		// Dotted is set for an action's content such as `$row.$key`, which is a member if $row has members.
		Dotted bool
	}
	// List is an array or a tuple.
	List struct {
		Pos
		Tuple bool
		Items []Expr
	}
	// Object is `{ key: value }`.
	Object struct {
		Pos
		Keys, Values []Expr
	}
	// Variable is `$name`, or `${…}` if the name has holes.
	Variable struct {
		Pos
		Name *Text
	}
	// Context is a context variable such as `$?`, `$2<` or `$#anchor!`.
	Context struct {
		Pos
		Symbol byte
		Level  Expr // how many frames up
		Anchor string
	}
	// Member is `.key` or `[key]`.
	Member struct {
		Pos
		Of, Key Expr
		// InText is set for ".key" in a string, where after a scalar it is
		// plain text, as in "$name.png".
		InText bool
		// Dotted is set for `.$key`.
		Dotted bool
	}
	// Call is `(…)`, or `!(…)` for a setter.
	Call struct {
		Pos
		Of     Expr
		Setter bool
		Args   []Expr
	}
	// Compound is `{{ a; b && c || d }}`. Joins[i] stands before Items[i].
	Compound struct {
		Pos
		Joins []string
		Items []Expr
	}
	// Unary is `-x`, `+x`, `~x` or `not x`.
	Unary struct {
		Pos
		Operator string
		Operand  Expr
	}
	// Binary is an operator between two operands.
	Binary struct {
		Pos
		Operator    string
		Left, Right Expr
	}
	// Chain is comparisons that share their operands, as in `1 < x < 10`.
	Chain struct {
		Pos
		First Expr
		Links []Link
	}
	// Link is an operator of a [Chain], and the operand after it.
	Link struct {
		Pos
		Operator string
		Operand  Expr
	}
	// Conditional is `test ? then : otherwise`.
	Conditional struct {
		Pos
		Test, Then, Otherwise Expr
	}
	// Assign sets a [*Variable] or [*Member]. Operator is "" for plain `=`.
	Assign struct {
		Pos
		Operator      string
		Target, Value Expr
		Static        bool
	}
)

// Constant returns the text of e if e is a string without holes.
func Constant(e Expr) (string, bool) {
	if t, ok := e.(*Text); ok && len(t.Holes) == 0 {
		return t.Parts[0], true
	}
	return "", false
}

func constant(at int, text string) *Text {
	return &Text{Pos: Pos(at), Parts: []string{text}, Starts: []Pos{Pos(at)}}
}
