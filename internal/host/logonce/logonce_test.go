package logonce

import (
	"log/slog"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestAFloodIsCutOffForAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		log := New(slog.New(slog.NewTextHandler(&out, nil)))
		for i := range 10 * maxMessages {
			log.Warn("flood " + strconv.Itoa(i/2))
		}
		if got := strings.Count(out.String(), "flood"); got != maxMessages {
			t.Errorf("%d messages were logged, want %d", got, maxMessages)
		}
		time.Sleep(quietTime)
		log.Warn("later")
		log.Warn("later")
		if got := strings.Count(out.String(), "later"); got != 1 {
			t.Errorf("a later message was logged %d times, want once", got)
		}
	})
}
