package flow

import (
	"slices"
	"testing"
	"testing/synctest"

	"github.com/hvml-live/hvml/interp/value"
)

// recorder is an observer that handles an event when the test reads it.
type recorder chan value.Value

func (r recorder) Emit(_ string, payload value.Value) <-chan struct{} {
	handled := make(chan struct{})
	go func() {
		r <- payload
		close(handled)
	}()
	return handled
}

func (r recorder) End() { close(r) }

func observe(t *testing.T, q *Queue, event string) recorder {
	r := make(recorder)
	if _, err := q.Observe(event, r); err != nil {
		t.Fatal(err)
	}
	return r
}

func (r recorder) all() (numbers []int) {
	for payload := range r {
		numbers = append(numbers, int(payload.(value.Number)))
	}
	return numbers
}

// large returns an event of which a queue holds three.
func large(name string, n int) Event {
	return Event{[]string{name}, queueLimit / 4, func(string) value.Value { return value.Number(n) }}
}

func TestPushDropsTheOldest(t *testing.T) {
	var q Queue
	dropped := 0
	for n := range 10 {
		dropped += q.Push(large("tick", n))
	}
	q.End()
	if got := observe(t, &q, "tick").all(); !slices.Equal(got, []int{7, 8, 9}) || dropped != 7 {
		t.Errorf("got %v after dropping %d", got, dropped)
	}
}

func TestSendWaitsForTheObserver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var q Queue
		r, sent := observe(t, &q, "tick"), make(chan int, 6)
		go func() {
			for n := range 6 {
				q.Send(t.Context(), large("tick", n))
				sent <- n
			}
			q.End()
		}()
		synctest.Wait()
		if len(sent) != 4 {
			t.Errorf("%d were sent, want one being handled and three queued", len(sent))
		}
		if got := r.all(); !slices.Equal(got, []int{0, 1, 2, 3, 4, 5}) {
			t.Errorf("got %v", got)
		}
	})
}

func TestUnobservedEventsWaitWhileThereIsRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var q Queue
		observe(t, &q, "other")
		for n := range 5 {
			q.Send(t.Context(), large("tick:a", n))
		}
		synctest.Wait()
		r := observe(t, &q, "tick:*")
		q.End()
		if got := r.all(); !slices.Equal(got, []int{2, 3, 4}) {
			t.Errorf("got %v", got)
		}
	})
}
