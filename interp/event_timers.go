package interp

import (
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// timers is $TIMERS: a set that the program edits, and the alarms that follow it.
type timers struct {
	co      *coroutine
	set     *value.Set
	running map[string]*timer
	unwatch []func()
	changed bool
}

type timer struct {
	interval time.Duration
	alarm    *alarm
	pending  bool // an expiry waits in the queue; a slow program gets no backlog
}

func (co *coroutine) timerSet() *value.Set {
	if co.timers == nil {
		co.timers = &timers{co: co, set: value.NewSet([]string{"id"}, false), running: map[string]*timer{}}
		co.timers.set.Watch(co.timers.touch)
	}
	return co.timers.set
}

func (t *timers) touch(value.Change) { t.changed = true }

// sync starts and stops alarms to match the set. It removes the members that
// are not timers, and raises an exception for the first.
func (t *timers) sync() (err error) {
	if t == nil || !t.changed {
		return nil
	}
	for _, stop := range t.unwatch {
		stop()
	}
	t.unwatch = t.unwatch[:0]
	wanted := map[string]time.Duration{}
	t.set.DeleteFunc(func(v value.Value) bool {
		id, interval, active, fault := readTimer(v)
		if fault == nil {
			t.unwatch = append(t.unwatch, v.(*value.Object).Watch(t.touch))
		} else if err == nil {
			err = fault
		}
		if active {
			wanted[id] = interval
		}
		return fault != nil
	})
	t.changed = false
	for id, running := range t.running {
		if wanted[id] != running.interval {
			t.stop(id)
		}
	}
	s := t.co.runner.session
	for id, interval := range wanted {
		if t.running[id] != nil {
			continue
		}
		t.running[id] = &timer{interval: interval}
		t.arm(id, time.Now().Add(interval))
		if limit := s.engine.limits.Timers; s.timers.Add(1) > int64(limit) {
			return exc.Limit(exc.TooMany, "max-timers", "the session has more than %d active timers", limit)
		}
	}
	return err
}

func readTimer(v value.Value) (id string, interval time.Duration, active bool, err error) {
	object, ok := v.(*value.Object)
	if !ok {
		return "", 0, false, exc.InvalidValue.New("a timer is an object with id, interval and active, not %s", v.Kind())
	}
	field, _ := object.Get("id")
	id, _ = value.AsString(field)
	if id == "" || strings.ContainsAny(id, " \t\n*?") {
		return "", 0, false, exc.InvalidValue.New("a timer's id must be a word")
	}
	field, _ = object.Get("interval")
	milliseconds := value.Numerify(field)
	if !(milliseconds > 0) || !field.Kind().IsNumeric() && field.Kind() != value.KindString {
		return "", 0, false, exc.InvalidValue.New("the timer %q needs an interval in milliseconds", id)
	}
	interval = max(seconds(milliseconds/1000), time.Millisecond)
	field, _ = object.Get("active")
	switch strings.ToLower(value.Stringify(field)) {
	case "yes", "true":
		return id, interval, true, nil
	case "no", "false", "undefined":
		return id, interval, false, nil
	}
	return "", 0, false, exc.InvalidValue.New(`"active" of the timer %q must be "yes" or "no"`, id)
}

// arm keeps to the first schedule, so that a clock does not drift.
func (t *timers) arm(id string, due time.Time) {
	running := t.running[id]
	running.alarm = t.co.runner.after(time.Until(due), true, func() {
		missed := time.Since(due) / running.interval
		t.arm(id, due.Add((missed+1)*running.interval))
		if !running.pending {
			running.pending = true
			t.co.enqueue(&queuedEvent{
				name: "expired:" + id, payload: value.Undefined, source: t.set,
				done: func([]value.Value, error) { running.pending = false },
			})
		}
	})
}

func (t *timers) stop(id string) {
	t.running[id].alarm.stop()
	delete(t.running, id)
	t.co.runner.session.timers.Add(-1)
}

func (t *timers) close() {
	if t != nil {
		for id := range t.running {
			t.stop(id)
		}
	}
}
