// Package str is $STR: searching, cutting, changing, formatting and scanning
// text. A character is a Unicode code point.
//
// A new method is a row, and the function that the row names, in the
// methods_*.go file of its kind. `go generate ./internal/lib` then puts it in
// the manual, and the tests run its Example. The other files are what the
// methods are built from; a method that makes a string uses builder.go, so that
// the session is charged for it.
package str

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lib"
)

// Table returns the variable's methods.
func Table() *lib.Table {
	const doc = "Text. Offsets and lengths count Unicode code points, from 0, and lose any fraction. " +
		"`caseless` compares by Unicode's simple case folding, under which `É` equals `é` but `ß` does not equal `ss`."
	return lib.NewTable("STR", doc, slices.Concat(
		searchMethods(), sliceMethods(), splitMethods(), replaceMethods(), transformMethods(), countMethods(),
		formatMethods(), htmlMethods(),
	))
}
