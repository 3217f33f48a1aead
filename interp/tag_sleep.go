package interp

import (
	"strconv"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

func runSleep(f *frame) error {
	length, err := f.sleepLength()
	if err != nil {
		return err
	}
	co := f.co
	w, due := co.newWait("the end of a sleep"), time.Now().Add(length)
	w.interruptible = true
	var spent time.Duration
	if length < time.Millisecond { // it only gives way
		spent = co.clock.busy()
	}
	defer co.runner.after(length, true, func() {
		w.finish(nil, nil)
		w.spent = spent
	}).stop()
	co.refresh()
	co.runner.markSettled(co)
	_, err = w.await()
	return f.setResult(value.Number(max(0, time.Until(due).Seconds())), err)
}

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
	total := 0.0
	for word := range strings.FieldsSeq(text) {
		days, isDays := strings.CutSuffix(word, "d")
		if count, err := strconv.ParseFloat(days, 64); err == nil && isDays {
			total += count * 24 * 3600
		} else if d, err := time.ParseDuration(word); err == nil {
			total += d.Seconds()
		} else {
			return 0, f.raise(f.elem.forWhat.place, exc.InvalidValue.New("%.40q is not a number with one of the units ns, us, ms, s, m, h and d", word))
		}
	}
	return seconds(total), err
}
