// Package data is $DATA: it inspects, casts, compares, searches and encodes
// values of any type.
//
// Most files hold one group of methods: their rows first, and then their functions.
package data

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lib"
)

// memberSize is about what a small value takes as a member of an array.
const memberSize = 32

// Table returns the variable's methods.
func Table() *lib.Table {
	return lib.NewTable("DATA", "Inspects, casts, compares, searches and encodes data of any type.", slices.Concat(
		inspectMethods(), castMethods(), textMethods(), integerMethods(), orderMethods(), searchMethods(),
		binaryMethods(), encodingMethods(), bufferMethods(),
	))
}
