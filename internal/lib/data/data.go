// Package data is $DATA: it inspects, casts, compares, searches and encodes
// values of any type.
package data

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lib"
)

// What a small value takes as a member of an array.
const memberSize = 32

// Table returns the variable's methods.
func Table() *lib.Table {
	return lib.NewTable("DATA", "Inspects, casts, compares, searches and encodes data of any type.", slices.Concat(
		inspectMethods(), castMethods(), textMethods(), integerMethods(), orderMethods(), searchMethods(),
		binaryMethods(), encodingMethods(), bufferMethods(),
	))
}
