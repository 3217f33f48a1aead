// Package htms runs HyperText Markup Script, which computes with HTML's tags.
// The value of an ".htms" file is an object of its exports.
package htms

import (
	"errors"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// Compile reads an ".htms" file.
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

// env is the coroutine that runs HTMS.
type env interface {
	lib.Env
	value.Host
}
