package interp

import (
	"errors"
	"io"
	"maps"
	"sync"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/interp/value"
)

// Engine compiles and runs programs. It is safe for concurrent use.
type Engine struct {
	// These do not change after New.
	options    Options
	limits     Limits                 // those of options, with the defaults filled in
	host       *host.Host             // all that programs may reach outside the process
	predefined map[string]value.Value // the library's variables, and those of options
	tables     ownTables              // the parts of the library that this package implements
	tags       map[string]*tagSpec    // how each tag runs

	// These do their own locking.
	fibers    fiberPool
	compiled  compileCache // what programs have loaded
	residents sync.Map     // the *runner of each resident session, by its name

	slotsMu sync.Mutex // guards slots
	slots   slots      // what the library keeps for all sessions
}

// New returns an engine. Close it when its programs have ended.
func New(options Options) (*Engine, error) {
	h, err := host.New(options.hostConfig())
	if err != nil {
		return nil, err
	}
	e := &Engine{
		options: options,
		limits:  options.Limits.orDefaults(),
		host:    h,
		tables:  newOwnTables(),
		tags:    tagSpecs(),
	}
	e.predefined = predefinedVariables(e.tables)
	maps.Copy(e.predefined, options.Variables)
	return e, nil
}

// Close releases what the engine keeps between programs.
func (e *Engine) Close() error {
	e.fibers.close()
	e.slotsMu.Lock()
	defer e.slotsMu.Unlock()
	var errs []error
	for _, slot := range e.slots {
		if c, ok := slot.(io.Closer); ok {
			errs = append(errs, c.Close())
		}
	}
	clear(e.slots)
	return errors.Join(append(errs, e.host.Close())...)
}
