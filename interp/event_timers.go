package interp

import (
	"cmp"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// timers is the $TIMERS of a coroutine, or of a use of a component. The program edits an ordinary set of
// objects such as
//
//	{ id: "clock", interval: 1000, active: "yes" }
//
// and after each element, sync makes the alarms agree with it.
type timers struct {
	co        *coroutine
	set       *value.Set
	running   map[string]*timer        // the active ones, by id
	intervals map[string]time.Duration // of all the members at the last sync, by id
	unwatch   []func()                 // each stops watching one member of the set
	changed   bool                     // the set or a member has changed since the last sync
	closed    bool                     // its owner has ended, so no timer starts any more
}

// A timer is an active member of $TIMERS.
type timer struct {
	interval time.Duration
	alarm    *alarm // for the next expiry
	queued   bool   // an expiry has yet to be handled; no more are queued, so a slow program gets no backlog
}

// timerSet returns the $TIMERS that f sees, which is made when it is first read.
func (f *frame) timerSet() *value.Set {
	if u := f.use(); u != nil {
		if u.timers == nil {
			u.timers = f.co.newTimers()
			u.timers.closed = u.ended
		}
		return u.timers.set
	}
	return f.co.timerSet()
}

func (co *coroutine) timerSet() *value.Set {
	if co.timers == nil {
		co.timers = co.newTimers()
	}
	return co.timers.set
}

func (co *coroutine) newTimers() *timers {
	t := &timers{co: co, set: value.NewSet([]string{"id"}, false), running: map[string]*timer{}}
	t.set.Watch(t.noteChange)
	return t
}

func (t *timers) noteChange(value.Change) {
	if !t.changed && !t.closed {
		t.changed = true
		t.co.changedTimers = append(t.co.changedTimers, t)
	}
}

// syncTimers syncs the sets of timers that have changed.
func (co *coroutine) syncTimers() (firstFault error) {
	changed := co.changedTimers
	co.changedTimers = nil
	for _, t := range changed {
		firstFault = cmp.Or(firstFault, t.sync())
	}
	return firstFault
}

// sync starts and stops alarms to match the set. It removes the members that are not timers, and raises
// an exception for the first of them.
func (t *timers) sync() error {
	if t.closed {
		return nil
	}
	wanted, firstFault := t.readSet()
	t.changed = false
	for id, running := range t.running {
		if wanted[id] != running.interval {
			t.stop(id)
		}
	}
	for id, interval := range wanted {
		if t.running[id] != nil {
			continue
		}
		if err := t.start(id, interval); err != nil {
			return err
		}
	}
	return firstFault
}

// readSet returns the intervals of the active timers, by id. It watches each member that is a timer,
// and removes the others.
func (t *timers) readSet() (wanted map[string]time.Duration, firstFault error) {
	for _, stop := range t.unwatch {
		stop()
	}
	t.unwatch = t.unwatch[:0]

	wanted = map[string]time.Duration{}
	earlier := t.intervals
	t.intervals = map[string]time.Duration{}
	t.set.DeleteFunc(func(member value.Value) (remove bool) {
		id, interval, active, err := readTimer(member, earlier)
		if err != nil {
			if firstFault == nil {
				firstFault = err
			}
			return true
		}
		t.unwatch = append(t.unwatch, member.(*value.Object).Watch(t.noteChange))
		t.intervals[id] = interval
		if active {
			wanted[id] = interval
		}
		return false
	})
	return wanted, firstFault
}

// readTimer reads a member of $TIMERS. Earlier has the intervals of the timers that were there before. A member that
// replaces one of those need only say what changes, and may stop the timer with another word than "no".
func readTimer(v value.Value, earlier map[string]time.Duration) (
	id string, interval time.Duration, active bool, err error,
) {
	object, ok := v.(*value.Object)
	if !ok {
		return "", 0, false, exc.InvalidValue.New("a timer is an object with id, interval and active, not %s", v.Kind())
	}

	givenID, _ := object.Get("id")
	id, _ = value.AsString(givenID)
	if id == "" || strings.ContainsAny(id, " \t\n*?") {
		return "", 0, false, exc.InvalidValue.New("a timer's id must be a word")
	}

	interval, existed := earlier[id]
	if given, has := object.Get("interval"); has || !existed {
		milliseconds := value.Numerify(given)
		isPositive := milliseconds > 0 // which NaN is not
		isNumberOrString := given.Kind().IsNumeric() || given.Kind() == value.KindString
		if !isPositive || !isNumberOrString {
			return "", 0, false, exc.InvalidValue.New("the timer %q needs an interval in milliseconds", id)
		}
		interval = max(seconds(milliseconds/1000), time.Millisecond)
	}

	givenActive, _ := object.Get("active")
	switch strings.ToLower(value.Stringify(givenActive)) {
	case "yes", "true":
		return id, interval, true, nil
	case "no", "false", "undefined":
		return id, interval, false, nil
	case "on", "1":
		// These are plainly not meant to stop it.
	default:
		if existed {
			return id, interval, false, nil
		}
	}
	return "", 0, false, exc.InvalidValue.New(`"active" of the timer %q must be "yes" or "no"`, id)
}

// start starts a timer. One that is over the limit is running and counted too, until it is stopped.
func (t *timers) start(id string, interval time.Duration) error {
	t.running[id] = &timer{interval: interval}
	t.arm(id, time.Now().Add(interval))
	s := t.co.runner.session
	limit := s.engine.limits.Timers
	if s.timerCount.Add(1) > int64(limit) {
		return exc.Limit(exc.TooMany, "max-timers", "the session has more than %d active timers", limit)
	}
	return nil
}

// arm sets the alarm for a timer's next expiry. The one after is reckoned from when this was due, not
// from when it rang, so a clock does not drift. Expiries that were missed are skipped.
func (t *timers) arm(id string, due time.Time) {
	running := t.running[id]
	running.alarm = t.co.runner.after(time.Until(due), true, func() {
		missed := time.Since(due) / running.interval
		t.arm(id, due.Add((missed+1)*running.interval))
		if running.queued {
			return
		}
		running.queued = true
		t.co.enqueue(&queuedEvent{
			name:    "expired:" + id,
			payload: value.Undefined,
			source:  t.set,
			done:    func([]value.Value, error) { running.queued = false },
		})
	})
}

func (t *timers) stop(id string) {
	t.running[id].alarm.stop()
	delete(t.running, id)
	t.co.runner.session.timerCount.Add(-1)
}

// close stops all the timers. It may be called on nil.
func (t *timers) close() {
	if t == nil {
		return
	}
	t.closed = true
	for id := range t.running {
		t.stop(id)
	}
	for _, stop := range t.unwatch {
		stop()
	}
	t.unwatch = nil
}
