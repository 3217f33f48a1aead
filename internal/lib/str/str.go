// Package str is $STR: searching, cutting, changing, formatting and scanning
// text. A character is a Unicode code point.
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
