// Package fs is $FS.
package fs

import "github.com/hvml-live/hvml/internal/lib"

// Table returns the variable's methods.
func Table() *lib.Table {
	return lib.NewTable("FS", "", nil)
}
