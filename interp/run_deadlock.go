package interp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// deadlock returns the error for a coroutine of a quiet session, which says what every coroutine waits
// for. It is nil if this one has ended, or if a browser could have woken the session.
func (co *coroutine) deadlock() error {
	if co.state == stateEnded {
		return nil
	}
	var waits []string
	for _, r := range co.runner.session.allRunners() {
		for _, other := range r.coroutines {
			if other.fiber == nil && other.needsBrowser() {
				return nil
			}
			at, what := other.waitsAt()
			line := fmt.Sprintf("coroutine %s of runner %s waits at %s for %s", other.token, r.name, at, what)
			waits = append(waits, line)
		}
	}
	at, _ := co.waitsAt()
	e := at.diagnose(exc.Interrupted.New("deadlock: every coroutine waits, and nothing can wake any"))
	e.Stack = waits
	return e
}

// waitsAt says where a coroutine that is not running waits, and for what.
func (co *coroutine) waitsAt() (at place, what string) {
	if co.waiting != nil {
		return co.runningFrame().elem.place, co.waiting.what
	}
	if observers := co.allObservers(); len(observers) > 0 {
		return observers[0].elem.place, fmt.Sprintf("the event %q", observers[0].pattern.String())
	}
	return co.program.root.place, "an event"
}

// needsBrowser reports whether a browser could give the coroutine something to do.
func (co *coroutine) needsBrowser() bool {
	return co.responsive.readsFields() || slices.ContainsFunc(co.allObservers(), (*observer).needsBrowser)
}

func (o *observer) needsBrowser() bool {
	return len(o.filters) > 0 || strings.HasPrefix(o.pattern.String(), "rdrState:")
}
