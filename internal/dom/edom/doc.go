// Package edom is the document that a program builds, which the specification calls the eDOM: its nodes, selectors
// and serializer, and the changes that a renderer follows.
//
// A [Document] is a tree of [Node] values. A Node's methods read it. Changes go through the Document, which holds
// them to its limits and reports each one as a [Change].
//
// Values come in by [Document.Insert] and [Document.Assign]. What a program's author wrote is parsed as markup
// (fragment.go), and all else is encoded for the place where it lands (package markup).
//
// Reading never writes to a node, so any number of goroutines may read a document at once, selectors included. A
// change needs the document to itself, and so do [Document.Handle] and [Node.Real]. A program's document is touched
// only by the goroutine that is running its runner.
package edom
