package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// A promise is the result of an `async` fetch, call or load, in the form that other languages can wait
// for. HVML itself observes events instead. Only the runner that began the work may touch it.
type promise struct {
	runner *runner
	// Both are nil until it is settled, and then one of them is set.
	value value.Value
	err   error
}

func (*promise) Kind() value.Kind { return value.KindNative }

// Result implements [value.Promise].
func (p *promise) Result() (value.Value, error) { return p.value, p.err }

// Then implements [value.Promise].
func (p *promise) Then(work func(value.Host) error) {
	co := p.runner.current
	if co.awaited == nil {
		co.awaited = map[*promise][]func(value.Host) error{}
	}
	co.awaited[p] = append(co.awaited[p], work)

	// If earlier work is in the list of a settled promise, its event is in the queue and will do this too.
	isSettled := p.value != nil || p.err != nil
	if isSettled && len(co.awaited[p]) == 1 {
		co.queueAwaited(p)
	}
}

// settle records the result, and wakes the coroutines that wait for it.
func (p *promise) settle(v value.Value, err error) {
	if err != nil {
		p.err = exc.From(err) // what was fatal to a child is only an exception to its parent
	} else {
		p.value = v
	}
	for _, co := range p.runner.coroutines {
		if co.awaited[p] != nil {
			co.queueAwaited(p)
		}
	}
}

// queueAwaited queues all the work that waits for p, as one event.
func (co *coroutine) queueAwaited(p *promise) {
	co.enqueue(&queuedEvent{work: func() error { return co.runAwaited(p) }})
}

func (co *coroutine) runAwaited(p *promise) error {
	waiting := co.awaited[p]
	delete(co.awaited, p)
	f := co.push(co.program.root, nil)
	defer co.pop()
	for _, work := range waiting {
		if err := co.tick(f); err != nil {
			return f.raise(f.elem.place, err)
		}
		co.fiber.caller = f
		if err := work(co); err != nil {
			return f.raise(f.elem.place, err)
		}
	}
	return nil
}

// Promise implements [value.Host].
func (co *coroutine) Promise(v value.Value) (value.Promise, bool) {
	var p *promise
	switch v := v.(type) {
	case *promise:
		p = v
	case *coroutineRef:
		p = v.promise
	default:
		return nil, false
	}
	if p == nil || p.runner != co.runner {
		err := exc.NotAllowed.New("only the runner that began something with async can wait for it")
		return &promise{runner: co.runner, err: err}, true
	}
	return p, true
}

// pushPromising is pushAll for the arguments of a [value.Awaiter]. Among them, a variable that is still
// being fetched gives its promise instead of raising NotReady.
func (f *frame) pushPromising(arguments *argumentList) ([]value.Value, error) {
	outer := f.co.awaiter
	f.co.awaiter = arguments
	defer func() { f.co.awaiter = outer }()
	return f.pushAll(arguments.args)
}

// passesVariable reports whether the variable at that offset of the source is passed as it is: as one
// of the arguments, or a member of one. In f($a, [$b], $c.x), $a and $b are, but $c is not.
func passesVariable(arguments []syntax.Expr, offset int) bool {
	return slices.ContainsFunc(arguments, func(e syntax.Expr) bool {
		switch e := e.(type) {
		case *syntax.Variable:
			return e.Offset() == offset
		case *syntax.List:
			return passesVariable(e.Items, offset)
		case *syntax.Object:
			return passesVariable(e.Values, offset)
		}
		return false
	})
}
