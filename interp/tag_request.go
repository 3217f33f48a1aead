package interp

import (
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// A reply takes a request's answer, on the runner that asked. From is the
// coroutine that gave it, if one did.
type reply func(from *coroutineRef, v value.Value, err error)

// A pendingRequest is what `request … async` gives: the source of its response.
type pendingRequest struct{ operation string }

func (*pendingRequest) Kind() value.Kind { return value.KindNative }

func runRequest(f *frame) error {
	e, co := f.elem, f.co
	on, err := f.required(e.on, "on")
	if err != nil {
		return err
	}
	operation, err := f.required(e.to, "to")
	if err != nil {
		return err
	}
	argument, err := f.source()
	if err != nil {
		return err
	} else if argument == nil {
		argument = value.Undefined
	}
	slot, err := f.destinationFor()
	if err != nil {
		return err
	}
	var w *wait
	var answer reply
	f.result = value.Undefined
	switch {
	case e.has(noreturn):
	case e.has(async):
		pending := &pendingRequest{value.Stringify(operation)}
		f.result, answer = pending, co.answerByEvent(pending)
	default:
		w = co.newWait("a response to " + strconv.Quote(value.Stringify(operation)))
		answer = func(_ *coroutineRef, v value.Value, err error) { w.finish(v, err) }
	}
	cancel, err := f.send(on, operation, argument, answer)
	if err == nil && w != nil {
		err = f.setResult(w.awaitInTime(f))
		if cancel != nil {
			cancel()
		}
	}
	if err == nil {
		co.bind(slot, f.result)
	}
	return err
}

// answerByEvent returns a reply that raises "response:OPERATION", or after a
// failure or the timeout "except:NAME".
func (co *coroutine) answerByEvent(pending *pendingRequest) reply {
	var timeout *alarm
	answer := func(from *coroutineRef, v value.Value, err error) {
		if timeout.stopped && !exc.Timeout.Is(err) {
			return
		}
		timeout.stop()
		name := "response:" + pending.operation
		if err != nil {
			name, v = "except:"+exc.From(err).Name, exceptionObject(exc.From(err))
		}
		co.enqueue(&queuedEvent{name: name, payload: v, source: pending})
		if from != nil {
			co.enqueue(&queuedEvent{name: name, payload: v, source: from})
		}
	}
	timeout = co.runner.after(co.timeout(), false, func() {
		answer(nil, nil, exc.Timeout.New("no response to %q came within %v", pending.operation, co.timeout()))
	})
	return answer
}

func (f *frame) send(on, operation, argument value.Value, answer reply) (cancel func(), err error) {
	_, err = f.measured(f.elem.place, argument)
	if err != nil {
		return nil, err
	}
	name := value.Stringify(operation)
	if h, ok := on.(*coroutineRef); ok {
		return nil, f.sendTo(address{runner: h.runner, kind: "CRTN", name: strconv.FormatUint(h.id, 10)}, name, argument, answer)
	}
	text, _ := value.AsString(on)
	switch {
	case on == value.Value(f.co.engine().tables.rdr) || text == "$RDR":
		if err = f.co.runner.arrangeGroups(name, argument); err == nil && answer != nil {
			answer(nil, value.True, nil)
		}
		return nil, err
	case strings.HasPrefix(text, "/") || strings.HasPrefix(text, "hvml+run:"):
		to, err := f.co.parseAddress(text)
		if err != nil {
			return nil, f.raise(f.elem.on.place, err)
		}
		return nil, f.sendTo(to, name, argument, answer)
	case namesElements(on):
		return f.askBrowser(on, operation, argument, answer)
	}
	return nil, f.raise(f.elem.on.place, exc.WrongDataType.New("%s cannot take requests", lib.TypeName(on)))
}

// An address is a hvml+run name (section 2.1.19.2).
type address struct {
	runner     *runner
	kind, name string
}

func (co *coroutine) parseAddress(text string) (a address, err error) {
	path := strings.TrimPrefix(text, "hvml+run:")
	if rest, ok := strings.CutPrefix(path, "//"); ok {
		host, rest, _ := strings.Cut(rest, "/")
		path = "/" + rest
		if host != "-" && host != "localhost" {
			return a, exc.NotAllowed.New("requests cannot go to another host")
		}
	}
	parts := strings.SplitN(path, "/", 5)
	if len(parts) == 3 && parts[2] != "" { // a runner stands for its main coroutine
		parts = append(parts, "CRTN", "_main")
	}
	if len(parts) != 5 || parts[3] != "CRTN" && parts[3] != "CHAN" {
		return a, exc.InvalidValue.New("%.80q is not /-/RUNNER, /-/RUNNER/CRTN/TOKEN or /-/RUNNER/CHAN/NAME", text)
	}
	if parts[1] != "-" && parts[1] != appName {
		return a, exc.NotAllowed.New("requests cannot go to another app")
	}
	a.kind, a.name = parts[3], parts[4]
	a.runner, err = co.runnerNamed(parts[2], false)
	if err != nil {
		if resident, ok := co.engine().residents.Load(parts[2]); ok {
			a.runner, err = resident.(*runner), nil
		}
	}
	return a, err
}

func (f *frame) sendTo(to address, operation string, argument value.Value, answer reply) (err error) {
	own := f.co.runner
	if answer == nil {
		answer = func(*coroutineRef, value.Value, error) {}
	}
	if to.runner == own {
		if to.kind == "CRTN" && own.coroutineNamed(to.name) == f.co {
			return exc.NotAllowed.New("a coroutine cannot send a request to itself; use <fire>")
		}
		own.receive(to, operation, argument, answer)
		return nil
	}
	argument, err = transferable(argument)
	if err != nil {
		return err
	}
	to.runner.post(func() {
		size, _ := value.Size(argument, unlimited)
		to.runner.budget.allocated += size
		to.runner.receive(to, operation, argument, func(from *coroutineRef, v value.Value, err error) {
			if err == nil {
				v, err = transferable(v)
			}
			own.post(func() { answer(from, v, err) })
		})
	})
	return nil
}

func (r *runner) receive(to address, operation string, argument value.Value, answer reply) {
	if to.kind == "CHAN" {
		answer(nil, value.True, r.postToChannel(to.name, operation, argument))
		return
	}
	co := r.coroutineNamed(to.name)
	if co == nil {
		answer(nil, nil, exc.EntityNotFound.New("the runner %s has no coroutine %.40q", r.name, to.name))
		return
	}
	h := co.launch.ref
	co.enqueue(&queuedEvent{name: "request:" + operation, payload: argument, source: co.engine().tables.crtn, done: func(results []value.Value, err error) {
		switch {
		case err != nil:
			answer(h, nil, exc.From(err))
		case len(results) == 0:
			answer(h, nil, exc.NotFound.New(`%s does not observe "request:%s" on $CRTN`, h.uri(), operation))
		case len(results) == 1:
			answer(h, results[0], nil)
		default:
			answer(h, value.NewArray(results...), nil)
		}
	}})
}

func (r *runner) coroutineNamed(token string) *coroutine {
	switch {
	case len(r.coroutines) == 0:
		return nil
	case token == "_main":
		return r.mainRef.co
	case token == "_first":
		return r.coroutines[0]
	case token == "_last":
		return r.coroutines[len(r.coroutines)-1]
	}
	for _, co := range r.coroutines {
		if co.token == token || strconv.FormatUint(co.launch.ref.id, 10) == token {
			return co
		}
	}
	return nil
}
