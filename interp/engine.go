// Package interp compiles and runs HVML programs.
//
// An [Engine] holds what programs share: the library, limits and permissions.
// A [Program] is compiled once and never changes, so any number of sessions run
// it at once. A session has runners, which run in parallel and exchange copies;
// a runner has coroutines, which take turns.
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
	options    Options
	limits     Limits
	host       *host.Host
	predefined map[string]value.Value
	tables     ownTables
	tags       map[string]*tagSpec
	fibers     fiberPool
	compiled   compileCache
	residents  sync.Map // name → *runner

	slotsMu sync.Mutex
	slots   slots
}

// New returns an engine. Close it when its programs have ended.
func New(options Options) (*Engine, error) {
	p := options.Permissions
	h, err := host.New(host.Config{
		Unrestricted: p.Unrestricted, Site: p.Site, SiteDir: p.SiteDir, Data: p.Data,
		Net: p.Net, Read: p.Read, Write: p.Write, Run: p.Run, Env: p.Env,
		Stdin: options.Stdin, Stdout: options.Stdout, Stderr: options.Stderr, Log: options.Log,
	})
	if err != nil {
		return nil, err
	}
	e := &Engine{options: options, limits: options.Limits.orDefaults(), host: h, tables: newOwnTables(), tags: tagSpecs()}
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
