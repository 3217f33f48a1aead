package sqlite

import "github.com/hvml-live/hvml/internal/lib"

// A loss is a rollback that the program did not ask for. If the program went on
// unaware, it would commit the second half of its work without the first. So
// the next statement raises the loss, and so does every write of a task whose
// work is gone, until that task ends or calls commit or rollback.
type loss struct {
	err    error
	raised bool
}

// lose records that the open transaction is rolled back, for all who wrote in it.
func (c *connection) lose(err error) {
	l := &loss{err: err}
	for _, p := range c.transaction.parts {
		c.refuse(p.task, l)
	}
	if c.transaction.orphaned {
		c.lost = l
	}
}

func (c *connection) refuse(task *lib.Task, l *loss) {
	if c.refused == nil {
		c.refused = map[*lib.Task]*loss{}
	}
	c.refused[task] = l
}

// lossOf returns the loss that concerns a task, or nil, and the task that it is recorded for.
func (c *connection) lossOf(task *lib.Task) (*loss, *lib.Task) {
	for outer := task; outer != nil; outer = outer.Caller {
		if l := c.refused[outer]; l != nil {
			return l, outer
		}
	}
	return c.lost, task
}

// answerLoss reports whether a loss keeps the request from running, and gives its answer.
func (c *connection) answerLoss(r *request, writes bool) (answered bool, err error) {
	l, task := c.lossOf(r.task)
	if l == nil {
		return false, nil
	}
	wasRaised := l.raised
	l.raised = true
	if !writes {
		return !wasRaised, l.err
	}

	// Whichever task writes next is taken to go on with the work that was left.
	if c.lost == l {
		c.lost = nil
	}
	startsAgain := r.keyword == "BEGIN" && wasRaised
	if r.endsTransaction() || startsAgain {
		delete(c.refused, task)
	} else {
		c.refuse(task, l)
	}
	if r.isRollback() {
		return true, nil
	}
	return !startsAgain, l.err
}
