// Package datetime is $DATETIME.
package datetime

import "github.com/hvml-live/hvml/internal/lib"

// Table returns the variable's methods.
func Table() *lib.Table {
	return lib.NewTable("DATETIME", "", nil)
}
