package interp

import (
	"strconv"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// runSleep waits until the time is up or an event comes. Its result is the seconds that were left.
func runSleep(f *frame) error {
	length, err := f.sleepLength()
	if err != nil {
		return err
	}
	co := f.co
	due := time.Now().Add(length)
	w := co.newWait("the end of a sleep")
	w.interruptible = true
	// Waiting resets the time that counts towards --max-busy. A sleep of almost no time does not, or a loop
	// could use it to run for ever.
	var spent time.Duration
	if length < time.Millisecond {
		spent = co.clock.busy()
	}
	wake := co.runner.after(length, true, func() {
		w.finish(nil, nil)
		w.spent = spent
	})
	defer wake.stop()
	// The page is to show what the program has done so far.
	co.refresh()
	co.runner.markSettled(co)
	_, err = w.await()
	return f.setResult(value.Number(max(0, time.Until(due).Seconds())), err)
}

// sleepLength evaluates `with`, which is seconds, or else `for`, which is a text such as "1m 30s".
func (f *frame) sleepLength() (time.Duration, error) {
	if with := f.elem.with; with != nil {
		v, err := with.value(f)
		if err == nil {
			v, err = f.measured(with.place, v)
		}
		if err != nil {
			return 0, err
		}
		return seconds(value.Numerify(v)), nil
	}
	text, err := f.elem.forWhat.text(f)
	if err != nil {
		return 0, err
	}
	total := 0.0
	for word := range strings.FieldsSeq(text) {
		length, err := parseSeconds(word)
		if err != nil {
			return 0, f.raise(f.elem.forWhat.place, err)
		}
		total += length
	}
	return seconds(total), nil
}

// parseSeconds reads a number with a unit: one of those that Go knows, or days.
func parseSeconds(word string) (float64, error) {
	if days, ok := strings.CutSuffix(word, "d"); ok {
		if count, err := strconv.ParseFloat(days, 64); err == nil {
			return count * 24 * 3600, nil
		}
	}
	d, err := time.ParseDuration(word)
	if err != nil {
		return 0, exc.InvalidValue.New("%.40q is not a number with one of the units ns, us, ms, s, m, h and d", word)
	}
	return d.Seconds(), nil
}
