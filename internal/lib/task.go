package lib

import "sync/atomic"

// A Task is one run of an event's handler, or a coroutine's first run. It is
// what an uncaught exception cuts short, so it is the unit of work to undo.
//
// Any goroutine may read a task. Only its runner may call OnEnd and End.
type Task struct {
	// Caller is the task that waits for this one's coroutine to end, or nil.
	Caller *Task

	state atomic.Int32 // a TaskState
	onEnd []func()
}

// TaskState says whether a task has ended, and how.
type TaskState int32

// A task that is stopped from outside has failed, as has one that meets a limit.
const (
	TaskRunning TaskState = iota
	TaskSucceeded
	TaskFailed
)

// State returns the task's state.
func (t *Task) State() TaskState { return TaskState(t.state.Load()) }

// Within reports whether t is outer, or works for it through a chain of callers.
func (t *Task) Within(outer *Task) bool {
	for t != nil && t != outer {
		t = t.Caller
	}
	return t != nil
}

// OnEnd has f called on the runner once the task has ended. f must not wait.
func (t *Task) OnEnd(f func()) { t.onEnd = append(t.onEnd, f) }

// End records how the task ended, and calls what was given to OnEnd.
func (t *Task) End(state TaskState) {
	t.state.Store(int32(state))
	for _, f := range t.onEnd {
		f()
	}
	t.onEnd = nil
}
