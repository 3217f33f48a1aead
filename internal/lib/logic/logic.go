// Package logic is $L.
package logic

import "github.com/hvml-live/hvml/internal/lib"

// Table returns the variable's methods.
func Table() *lib.Table {
	return lib.NewTable("L", "", nil)
}
