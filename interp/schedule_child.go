package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// startChild starts a coroutine in a runner, for `load` or `call`. The element's result is the child's,
// once that has ended; or with `async`, a reference to the child at once.
func (f *frame) startChild(r *runner, l *launch) error {
	co := f.co
	dest, err := f.destinationFor()
	if err != nil {
		return err
	}
	l.crossesRunners = r != co.runner
	if l.crossesRunners && l.request != nil {
		if _, err := f.measured(f.elem.place, l.request); err != nil {
			return err
		}
		l.request, err = transferable(l.request)
		if err != nil {
			return err
		}
	}
	if err := co.checkTime(); err != nil {
		return err
	}
	s := co.runner.session
	if err := s.countChild(); err != nil {
		return err
	}

	l.parent = co
	l.ref = s.newRef(r)
	l.spent = co.clock.busy()
	if f.elem.has(async) {
		l.ref.promise = &promise{runner: co.runner}
	} else {
		l.wait = co.newWait("the end of " + l.ref.uri())
	}
	co.spawnChild(r, l)

	result := value.Value(l.ref)
	if l.wait != nil {
		result, err = l.wait.await()
		if err != nil {
			return err
		}
	}
	co.bind(dest, result)
	return f.setResult(result, nil)
}

// countChild counts a coroutine that is about to be spawned, unless the session has too many.
func (s *session) countChild() error {
	limit := s.engine.limits.Coroutines
	if s.coroutineCount.Add(1) > int64(limit) {
		s.coroutineCount.Add(-1)
		return exc.Limit(exc.TooMany, "max-coroutines", "the session has %d coroutines", limit)
	}
	return nil
}

func (co *coroutine) spawnChild(r *runner, l *launch) {
	if l.crossesRunners {
		r.post(func() { r.spawn(l) })
		return
	}
	child := r.spawn(l)
	if l.hasWindow || l.inherits != nil {
		// The next paint waits for the child's work, and no longer for its parent's.
		r.markSettled(co)
		r.markWorking(child)
	}
}

// onParent runs f on the runner of the coroutine that started this one, if any did.
func (co *coroutine) onParent(f func(parent *coroutine)) {
	l := co.launch
	switch {
	case l.crossesRunners:
		l.parent.runner.post(func() { f(l.parent) })
	case l.parent != nil:
		f(l.parent)
	}
}

// tellParent raises an event on the parent's reference to this coroutine. A parent that waits has no
// such reference.
func (co *coroutine) tellParent(name string, payload value.Value) {
	if co.launch.wait != nil {
		return
	}
	co.onParent(func(parent *coroutine) {
		parent.enqueue(&queuedEvent{name: name, payload: payload, source: co.launch.ref})
	})
}

// reportEnd gives the parent this coroutine's result, or its failure.
func (co *coroutine) reportEnd() {
	if co.launch.initial {
		return
	}
	result, failure := co.result, co.failure
	if failure == nil && co.launch.crossesRunners {
		result, failure = transferable(result)
	}
	if co.launch.wait != nil {
		co.wakeParent(result, failure)
	} else {
		co.raiseEndEvents(result, failure)
	}
}

// wakeParent finishes the wait of the parent's `load` or `call`.
func (co *coroutine) wakeParent(result value.Value, failure error) {
	// An exception in a called group is raised in the caller as it is. One in a loaded program is not.
	wasLoaded := co.launch.group == nil
	if failure != nil && wasLoaded && !exc.IsFatal(failure) {
		failure = exc.ChildTerminated.New("%v", public(failure))
	}
	w := co.launch.wait
	spent := co.clock.spent
	co.onParent(func(*coroutine) {
		w.finish(result, failure)
		w.spent = spent
	})
}

// raiseEndEvents tells a parent that used `async` how its child ended.
func (co *coroutine) raiseEndEvents(result value.Value, failure error) {
	ref := co.launch.ref
	wasCalled := co.launch.group != nil
	co.onParent(func(*coroutine) { ref.promise.settle(result, failure) })
	if failure == nil {
		if wasCalled {
			co.tellParent("callState:success", result)
		}
		co.tellParent("corState:exited", result)
		return
	}

	// The parent may not be observing, and the failure must not go unseen.
	if s := co.runner.session; !s.stopped.Load() {
		s.report(failure)
	}
	exception := exc.From(failure)
	subtype := "except/" + exception.Name
	if exc.IsFatal(failure) {
		subtype = "error/" + exception.Name
	}
	if wasCalled {
		co.tellParent("callState:"+subtype, exceptionObject(exception))
	}
	co.tellParent("corState:"+subtype, exceptionObject(exception))
	co.tellParent("corState:terminated", value.String(exception.Name))
}

// callConcurrently calls a group in a coroutine of its own, in the runner that within names. The
// argument and the content travel in that coroutine's $REQ.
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

// runAsCall is the first run of a coroutine that callConcurrently started.
func (co *coroutine) runAsCall() error {
	g := &group{elem: co.launch.group}
	co.runner.openPage(co, &page{target: "void"})
	f := co.push(g.elem, nil)
	defer co.pop()

	request := co.request.(*value.Object)
	argument, _ := request.Get("_args")
	if content, ok := request.Get("_content"); ok {
		f.content = content
	}
	if err := f.enterAndReturn(g, argument, true); err != nil {
		return f.raise(g.elem.place, err)
	}
	co.result = f.result
	co.exited = true
	return nil
}
