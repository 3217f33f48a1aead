// Package htms runs HyperText Markup Script, which computes with HTML's tags.
// The value of an ".htms" file is an object of its exports. docs/plugins.md
// describes the language.
//
// A file is parsed into nodes (parse.go), which are compiled into closures that
// all sessions share (compile.go). A machine runs those (machine.go).
//
// The children of an element run in order. The last one gives the element's
// "final value", and each can read the value of the one before it as `$_`. Most
// tags compute from just those two (operation.go). In `x <sup><i>2</i></sup>`,
// `sup` gets x as the previous value and 2 as the final one, and gives x squared.
package htms

import (
	"errors"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// Compile is the [value.Compiler] for HTMS.
func Compile(source *value.Source) (value.Script, error) {
	root, err := parse(source)
	if err != nil {
		return nil, err
	}
	c := &compiler{source: source}
	body := c.function(root)
	if err := errors.Join(c.errs...); err != nil {
		return nil, err
	}
	return func(h value.Host) (value.Value, error) {
		m := &machine{env: h.(env), exports: value.NewObject(0)}
		last, err := m.run(body, &frame{variables: value.NewObject(0)})
		if err != nil {
			return nil, err
		}
		m.exports.Set("default", last)
		return m.exports, nil
	}, nil
}

// An env is the coroutine that runs HTMS.
type env interface {
	lib.Env
	value.Host
}
