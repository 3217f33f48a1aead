// Package sys is $SYS.
package sys

import "github.com/hvml-live/hvml/internal/lib"

// Table returns the variable's methods.
func Table() *lib.Table {
	return lib.NewTable("SYS", "", nil)
}
