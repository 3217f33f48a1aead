package interp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// deadlock describes a coroutine of a quiet session, unless it has ended or a
// browser could have woken the session.
func (co *coroutine) deadlock() error {
	if co.ended {
		return nil
	}
	var waits []string
	var first place
	for _, r := range co.runner.session.allRunners() {
		for _, other := range r.coroutines {
			at, what := other.waitsAt()
			if other.fiber == nil && other.needsBrowser() {
				return nil
			}
			if other == co {
				first = at
			}
			waits = append(waits, fmt.Sprintf("coroutine %s of runner %s waits at %s for %s", other.token, r.name, at, what))
		}
	}
	e := first.diagnose(exc.Interrupted.New("deadlock: every coroutine waits, and nothing can wake any"))
	e.Stack = waits
	return e
}

func (co *coroutine) waitsAt() (place, string) {
	if co.waiting != nil {
		return co.fiber.frames[co.fiber.used-1].elem.place, co.waiting.what
	}
	if observers := co.allObservers(); len(observers) > 0 {
		return observers[0].elem.place, fmt.Sprintf("the event %q", observers[0].pattern.String())
	}
	return co.program.root.place, "an event"
}

func (co *coroutine) needsBrowser() bool {
	return co.watchesFields() || slices.ContainsFunc(co.allObservers(), func(o *observer) bool {
		return len(o.filters) > 0 || strings.HasPrefix(o.pattern.String(), "rdrState:")
	})
}
