package interp

import (
	"fmt"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
)

// Task implements lib.Env. Few handlers need a task, so it is made on demand.
func (co *coroutine) Task() *lib.Task {
	if co.task == nil {
		co.task = &lib.Task{}
		if l := co.launch; l.wait != nil && !l.isolated && l.parent.waiting == l.wait {
			co.task.Caller = l.parent.Task()
		}
	}
	return co.task
}

// endTask ends the running handler or first run, with what reached the top of its stack.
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

// Place implements lib.Env.
func (co *coroutine) Place() fmt.Stringer { return co.fiber.caller.elem.place }
