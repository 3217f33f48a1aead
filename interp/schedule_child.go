package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// startChild starts a coroutine, and unless the element is asynchronous, waits
// for its result.
func (f *frame) startChild(r *runner, l *launch) error {
	co, s := f.co, f.co.runner.session
	slot, err := f.destinationFor()
	if err != nil {
		return err
	}
	l.isolated = r != co.runner
	if l.isolated && l.request != nil {
		_, err = f.measured(f.elem.place, l.request)
		if err == nil {
			l.request, err = transferable(l.request)
		}
		if err != nil {
			return err
		}
	}
	if err := co.checkTime(); err != nil {
		return err
	}
	if limit := s.engine.limits.Coroutines; s.coroutines.Add(1) > int64(limit) {
		s.coroutines.Add(-1)
		return exc.Limit(exc.TooMany, "max-coroutines", "the session has %d coroutines", limit)
	}
	l.parent, l.ref, l.spent = co, s.newRef(r), co.clock.busy()
	if f.elem.has(async) {
		l.ref.promise = &promise{runner: co.runner}
	} else {
		l.wait = co.newWait("the end of " + l.ref.uri())
	}
	if l.isolated {
		r.post(func() { r.spawn(l) })
	} else if child := r.spawn(l); l.hasWindow || l.inherits != nil {
		r.markSettled(co)
		r.markWorking(child)
	}
	v := value.Value(l.ref)
	if l.wait != nil {
		v, err = l.wait.await()
		if err != nil {
			return err
		}
	}
	co.bind(slot, v)
	return f.setResult(v, nil)
}

// onParent runs f on the runner of the coroutine that started this one.
func (co *coroutine) onParent(f func(parent *coroutine)) {
	l := co.launch
	switch {
	case l.isolated:
		l.parent.runner.post(func() { f(l.parent) })
	case l.parent != nil:
		f(l.parent)
	}
}

func (co *coroutine) tellParent(name string, payload value.Value) {
	if co.launch.wait == nil {
		co.onParent(func(parent *coroutine) {
			parent.enqueue(&queuedEvent{name: name, payload: payload, source: co.launch.ref})
		})
	}
}

func (co *coroutine) reportEnd() {
	l, result, failure := co.launch, co.result, co.failure
	if l.initial {
		return
	}
	if failure == nil && l.isolated {
		result, failure = transferable(result)
	}
	if l.wait != nil {
		if failure != nil && l.group == nil && !exc.IsFatal(failure) {
			failure = exc.ChildTerminated.New("%v", public(failure))
		}
		spent := co.clock.spent
		co.onParent(func(*coroutine) {
			l.wait.finish(result, failure)
			l.wait.spent = spent
		})
		return
	}
	co.onParent(func(*coroutine) { l.ref.promise.settle(result, failure) })
	if failure == nil {
		if l.group != nil {
			co.tellParent("callState:success", result)
		}
		co.tellParent("corState:exited", result)
		return
	}
	if !co.runner.session.stopped.Load() {
		co.runner.session.report(failure)
	}
	e, kind := exc.From(failure), "except/"
	if exc.IsFatal(failure) {
		kind = "error/"
	}
	if l.group != nil {
		co.tellParent("callState:"+kind+e.Name, exceptionObject(e))
	}
	co.tellParent("corState:"+kind+e.Name, exceptionObject(e))
	co.tellParent("corState:terminated", value.String(e.Name))
}

func (f *frame) callConcurrently(g *group, argument value.Value, within string) error {
	r, err := f.co.runnerNamed(within, true)
	if err != nil {
		return err
	}
	request := value.NewObject(2)
	request.Set("_args", argument)
	if f.content != nil {
		request.Set("_content", f.content)
	}
	return f.startChild(r, &launch{program: f.co.program, group: g.elem, request: request, base: f.co.settings.base})
}

// runAsCall is the first run of a coroutine that `call` started.
func (co *coroutine) runAsCall() error {
	g, request := &group{co.launch.group}, co.request.(*value.Object)
	co.runner.openPage(co, &page{target: "void"})
	f := co.push(g.elem, nil)
	defer co.pop()
	argument, _ := request.Get("_args")
	if content, ok := request.Get("_content"); ok {
		f.content = content
	}
	err := f.enterAndReturn(g, argument, true)
	if err == nil {
		co.result, co.exited = f.result, true
	}
	return f.raise(g.elem.place, err)
}
