// Package syntax turns HVML source into a tree whose nodes know their positions, which the specification calls the
// vDOM. It also reads eJSON data.
//
// [Parse] reads a program, and tree.go has the types that it gives. One parser reads all of a file, because the
// languages in it nest: elements (document.go, attribute.go, content.go) hold text (text.go), which holds expressions
// (expression.go, operator.go), which hold strings of text again. [ParseData] reads data that has no expressions.
//
// An action is one of HVML's elements that does something, such as `init`. A foreign element is one of the target
// language's, such as `div`. A hole is an expression inside a text.
package syntax
