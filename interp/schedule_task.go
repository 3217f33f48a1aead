package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
)

// Task implements lib.Env. Few handlers need a task, so it is made on demand.
func (co *coroutine) Task() *lib.Task {
	if co.task != nil {
		return co.task
	}
	co.task = &lib.Task{}
	// A child that its parent waits for works on behalf of the parent's task.
	l := co.launch
	if l.wait != nil && !l.crossesRunners && l.parent.waiting == l.wait {
		co.task.Caller = l.parent.Task()
	}
	return co.task
}

// endTask ends the task of the running handler or first run, if it has one. The error is what no
// element caught, if anything.
func (co *coroutine) endTask(err error) {
	task := co.task
	if task == nil {
		return
	}
	co.task = nil
	if err == nil || asJump(err) != nil || exc.IsExit(err) {
		task.End(lib.TaskSucceeded)
	} else {
		task.End(lib.TaskFailed)
	}
}
