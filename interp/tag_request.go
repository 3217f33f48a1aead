package interp

import (
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// A reply takes the answer to a request. It is called on the runner that asked. From is the coroutine that
// answered, or nil if something else did.
type reply func(from *coroutineRef, v value.Value, err error)

// A pendingRequest is the result of `request … async`. A program observes it to get the response.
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
	}
	if argument == nil {
		argument = value.Undefined
	}
	s, err := f.destinationFor()
	if err != nil {
		return err
	}
	f.result = value.Undefined
	switch {
	case e.has(noreturn):
		_, err = f.send(on, operation, argument, nil)
	case e.has(async):
		pending := &pendingRequest{value.Stringify(operation)}
		f.result = pending
		_, err = f.send(on, operation, argument, co.answerByEvent(pending))
	default:
		err = f.setResult(f.sendAndWait(on, operation, argument))
	}
	if err != nil {
		return err
	}
	co.bind(s, f.result)
	return nil
}

// sendAndWait suspends the coroutine until the answer has come, or its time is up.
func (f *frame) sendAndWait(on, operation, argument value.Value) (value.Value, error) {
	w := f.co.newWait("a response to " + strconv.Quote(value.Stringify(operation)))
	answer := func(_ *coroutineRef, v value.Value, err error) { w.finish(v, err) }
	cancel, err := f.send(on, operation, argument, answer)
	if err != nil {
		return nil, err
	}
	if cancel != nil {
		defer cancel()
	}
	return w.awaitInTime(f)
}

// answerByEvent returns a reply that raises "response:OPERATION", or after a
// failure or the timeout "except:NAME".
func (co *coroutine) answerByEvent(pending *pendingRequest) reply {
	var timeout *alarm
	answer := func(from *coroutineRef, v value.Value, err error) {
		if timeout.stopped && !exc.Timeout.Is(err) {
			return // The answer has come too late.
		}
		timeout.stop()
		name := "response:" + pending.operation
		if err != nil {
			name = "except:" + exc.From(err).Name
			v = exceptionObject(exc.From(err))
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

// send delivers a request to a coroutine, a channel, $RDR or the browser. Answer is nil if none is wanted.
// Cancel, if it is not nil, withdraws the request.
func (f *frame) send(on, operation, argument value.Value, answer reply) (cancel func(), err error) {
	_, err = f.measured(f.elem.place, argument)
	if err != nil {
		return nil, err
	}
	name := value.Stringify(operation)
	if ref, ok := on.(*coroutineRef); ok {
		to := address{runner: ref.runner, kind: "CRTN", name: strconv.FormatUint(ref.id, 10)}
		return nil, f.sendTo(to, name, argument, answer)
	}
	text, _ := value.AsString(on)
	switch {
	case on == value.Value(f.co.engine().tables.rdr) || text == "$RDR":
		err = f.co.askWorkspace(name, argument)
		if err == nil && answer != nil {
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

// An address names a coroutine or a channel (section 2.1.19.2). It is written
// "hvml+run://HOST/APP/RUNNER/KIND/NAME", or from "/APP" on. "-" is the current host or app.
type address struct {
	runner *runner
	kind   string // "CRTN" or "CHAN"
	name   string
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
	if len(parts) == 3 && parts[2] != "" { // A runner alone stands for its main coroutine.
		parts = append(parts, "CRTN", "_main")
	}
	if len(parts) != 5 || parts[3] != "CRTN" && parts[3] != "CHAN" {
		return a, exc.InvalidValue.New("%.80q is not /-/RUNNER, /-/RUNNER/CRTN/TOKEN or /-/RUNNER/CHAN/NAME", text)
	}
	app, runnerName := parts[1], parts[2]
	if app != "-" && app != appName {
		return a, exc.NotAllowed.New("requests cannot go to another app")
	}
	a.kind = parts[3]
	a.name = parts[4]
	a.runner, err = co.runnerNamed(runnerName, false)
	if err != nil {
		// The session has no such runner, but there may be one that all sessions share.
		if resident, ok := co.engine().residents.Load(runnerName); ok {
			a.runner = resident.(*runner)
			return a, nil
		}
	}
	return a, err
}

// sendTo delivers a request to an address. Runners share no values, so for another runner the argument is
// copied and posted to its mailbox, and the answer comes back in the same way.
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

// receive takes a request, and must be called on r. A coroutine gets it as an event, and the results of its
// handlers are the answer.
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
	ref := co.launch.ref
	done := func(results []value.Value, err error) {
		switch {
		case err != nil:
			answer(ref, nil, exc.From(err))
		case len(results) == 0:
			answer(ref, nil, exc.NotFound.New(`%s does not observe "request:%s" on $CRTN`, ref.uri(), operation))
		case len(results) == 1:
			answer(ref, results[0], nil)
		default:
			answer(ref, value.NewArray(results...), nil)
		}
	}
	source := co.engine().tables.crtn
	co.enqueue(&queuedEvent{name: "request:" + operation, payload: argument, source: source, done: done})
}

// coroutineNamed finds a coroutine by its token, by its id, or as "_main", "_first" or "_last". It may return nil.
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
