package interp

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hvml-live/hvml/interp/value"
)

// In the bubble, the only time that passes is between two slices.
func TestTimeBetweenSlicesCountsAsRunning(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		delay := &value.Dynamic{Get: func(c value.Caller, _ []value.Value) (value.Value, error) {
			c.(*coroutine).runner.post(func() { time.Sleep(2 * time.Second) })
			return value.True, nil
		}}
		engine, err := New(Options{Limits: Limits{Busy: time.Second}, Variables: map[string]value.Value{"delay": delay}})
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = engine.Close() }()
		program, err := engine.Compile("main.hvml", []byte(`<hvml><choose on=$delay() /><iterate on 0 by="ADD: LT 9999 BY 1"><inherit/></iterate></hvml>`))
		if err != nil {
			t.Fatal(err)
		}
		_, err = engine.Run(t.Context(), program, Input{})
		if err == nil || !strings.Contains(err.Error(), "--max-busy") {
			t.Errorf("got %v", err)
		}
	})
}
