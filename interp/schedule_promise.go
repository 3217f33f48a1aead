package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// A promise is the outcome of an `async` fetch, call or load, for the runner
// that started it.
type promise struct {
	runner *runner
	value  value.Value
	err    error
}

func (*promise) Kind() value.Kind { return value.KindNative }

func (p *promise) Result() (value.Value, error) { return p.value, p.err }

func (p *promise) Then(work func(value.Host) error) {
	co := p.runner.current
	if co.awaited == nil {
		co.awaited = map[*promise][]func(value.Host) error{}
	}
	co.awaited[p] = append(co.awaited[p], work)
	if len(co.awaited[p]) == 1 && (p.value != nil || p.err != nil) {
		co.keep(p)
	}
}

func (p *promise) settle(v value.Value, err error) {
	p.value = v
	if err != nil {
		p.value, p.err = nil, exc.From(err) // what was fatal to a child is not to its parent
	}
	for _, co := range p.runner.coroutines {
		if co.awaited[p] != nil {
			co.keep(p)
		}
	}
}

// keep queues all the work that waits for p as one event.
func (co *coroutine) keep(p *promise) {
	co.enqueue(&queuedEvent{work: func() error {
		waiting := co.awaited[p]
		delete(co.awaited, p)
		f := co.push(co.program.root, nil)
		defer co.pop()
		for _, work := range waiting {
			err := co.tick(f)
			co.fiber.caller = f
			if err == nil {
				err = work(co)
			}
			if err != nil {
				return f.raise(f.elem.place, err)
			}
		}
		return nil
	}})
}

// Promise implements [value.Host].
func (co *coroutine) Promise(v value.Value) (value.Promise, bool) {
	p, _ := v.(*promise)
	if h, ok := v.(*coroutineRef); ok {
		p = h.promise
	} else if p == nil {
		return nil, false
	}
	if p == nil || p.runner != co.runner {
		return &promise{runner: co.runner, err: exc.NotAllowed.New("only the runner that began something with async can wait for it")}, true
	}
	return p, true
}

// pushPromising is pushAll for the arguments of a [value.Awaiter].
func (f *frame) pushPromising(site *argumentList) ([]value.Value, error) {
	outer := f.co.awaiter
	f.co.awaiter = site
	defer func() { f.co.awaiter = outer }()
	return f.pushAll(site.args)
}

// passes reports whether the variable at that offset is, or is a member of, one
// of the arguments, rather than something that they are computed from.
func passes(arguments []syntax.Expr, offset int) bool {
	return slices.ContainsFunc(arguments, func(e syntax.Expr) bool {
		switch e := e.(type) {
		case *syntax.Variable:
			return e.Offset() == offset
		case *syntax.List:
			return passes(e.Items, offset)
		case *syntax.Object:
			return passes(e.Values, offset)
		}
		return false
	})
}
