package sqlite

import "github.com/hvml-live/hvml/internal/lib"

// A loss is a rollback that the program did not ask for. If the program went on
// unaware, it would commit the second half of its work without the first.
type loss struct {
	err    error
	raised bool // by any statement; a query raises it only the first time
}

// losses are those that a connection's program has yet to answer with commit or
// rollback. The connection's lock guards them.
type losses struct {
	// refused has the running tasks whose work is gone. All their writes fail.
	refused map[*lib.Task]*refusal
	// unclaimed is of work whose task has ended. Whichever task writes next is
	// taken to go on with that work, and so is refused.
	unclaimed *loss
	// told has stopped a write, after which later tasks may start afresh. But a
	// commit with nothing new to save must not look as if it had saved the old.
	told *loss
}

type refusal struct {
	*loss
	stoppedAWrite bool // and not one under `silently`, which the program would not notice
}

// record notes that t is being rolled back, for all who wrote in it.
func (ls *losses) record(t *transaction, err error) {
	l := &loss{err: err}
	for _, p := range t.parts {
		ls.refuse(p.task, l)
	}
	if t.orphaned {
		ls.unclaimed = l
	}
}

func (ls *losses) refuse(task *lib.Task, l *loss) {
	if ls.refused == nil {
		ls.refused = map[*lib.Task]*refusal{}
	}
	ls.refused[task] = &refusal{loss: l}
}

// followTasks passes on the losses of the tasks that have ended.
func (ls *losses) followTasks() {
	for task, r := range ls.refused {
		state := task.State()
		if state == lib.TaskRunning {
			continue
		}
		delete(ls.refused, task)
		switch {
		case r.stoppedAWrite:
			ls.told = r.loss
		case state == lib.TaskSucceeded:
			ls.unclaimed = r.loss
		}
	}
}

// refusedTask returns the task, or the caller of it, whose writes fail. It may be nil.
func (ls *losses) refusedTask(task *lib.Task) *lib.Task {
	for task != nil && ls.refused[task] == nil {
		task = task.Caller
	}
	return task
}

// beforeRead returns the error with which a query fails, if any.
func (ls *losses) beforeRead(r *request) error {
	l := ls.unclaimed
	if task := ls.refusedTask(r.task); task != nil {
		l = ls.refused[task].loss
	}
	if l == nil || l.raised {
		return nil
	}
	l.raised = true
	return l.err
}

// beforeWrite reports whether a loss keeps a request from running, and if so gives its answer.
func (ls *losses) beforeWrite(r *request) (answered bool, err error) {
	told := ls.told
	ls.told = nil
	task := ls.refusedTask(r.task)
	if task == nil && ls.unclaimed != nil {
		task = r.task
		ls.refuse(task, ls.unclaimed)
	}
	if task == nil {
		if told != nil && r.isCommit() {
			return true, told.err
		}
		return false, nil
	}

	refused := ls.refused[task]
	if ls.unclaimed == refused.loss {
		ls.unclaimed = nil
	}
	startsAgain := r.keyword == "BEGIN" && refused.raised
	refused.raised = true
	refused.stoppedAWrite = refused.stoppedAWrite || !r.silently
	if r.endsTransaction() || startsAgain {
		delete(ls.refused, task)
	}
	switch {
	case startsAgain:
		return false, nil
	case r.isRollback():
		return true, nil
	}
	return true, refused.err
}
