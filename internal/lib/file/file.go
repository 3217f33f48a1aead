// Package file is $FILE.
package file

import "github.com/hvml-live/hvml/internal/lib"

// Table returns the variable's methods.
func Table() *lib.Table {
	return lib.NewTable("FILE", "", nil)
}
