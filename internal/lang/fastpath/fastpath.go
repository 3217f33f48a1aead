// Package fastpath is the switch that turns the compiler's fast paths off, so that tests can check
// that programs do the same without them. The paths themselves are in interp/compile_fast.go.
//
// The switch travels in the Modules of interp.Options, as a value that only this package can make.
// It is thus a setting of one engine, and yet no part of the public API.
package fastpath

import (
	"maps"

	"github.com/hvml-live/hvml/interp/value"
)

const key = "(fast paths are turned off)"

type off struct{}

func (off) Kind() value.Kind { return value.KindNative }

// Disable returns a copy of an engine's modules, with the switch added.
func Disable(modules map[string]value.Value) map[string]value.Value {
	with := map[string]value.Value{key: off{}}
	maps.Copy(with, modules)
	return with
}

// Enabled reports whether an engine with these modules may use fast paths.
func Enabled(modules map[string]value.Value) bool {
	_, disabled := modules[key].(off)
	return !disabled
}
