// Package math is $MATH.
package math

import "github.com/hvml-live/hvml/internal/lib"

// Table returns the variable's methods.
func Table() *lib.Table {
	return lib.NewTable("MATH", "", nil)
}
