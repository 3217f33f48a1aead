package login

import (
	"encoding/hex"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/web/cookie"
)

const maxLogOuts = 100_000

// A logOut is a login that is refused for as long as a copy of its cookie could last.
type logOut struct {
	id    cookie.ID
	until time.Time
}

// logOuts is the set of logins that have ended. The registry's lock guards it.
//
// To outlast a restart, each is also an empty file named ID-UNTIL. That leaves
// nothing to rewrite, and nothing to find half written after a crash.
type logOuts struct {
	ended map[cookie.ID]bool
	queue []logOut // the same logins, soonest to lapse first
	dir   string   // of the files, or "" if none are kept
	log   *slog.Logger
}

// loadLogOuts reads the log-outs below parent that still matter, and removes the rest.
func loadLogOuts(parent string, log *slog.Logger) (logOuts, error) {
	l := logOuts{ended: map[cookie.ID]bool{}, log: log}
	if parent == "" {
		return l, nil
	}
	l.dir = filepath.Join(parent, "logouts")
	if err := os.MkdirAll(l.dir, 0o700); err != nil {
		return l, err
	}
	entries, err := os.ReadDir(l.dir)
	if err != nil {
		return l, err
	}
	for _, entry := range entries {
		stored, isOurs := parseLogOut(entry.Name())
		if !isOurs {
			continue
		}
		if stored.hasLapsed() {
			l.removeFile(stored)
			continue
		}
		l.ended[stored.id] = true
		l.queue = append(l.queue, stored)
	}
	slices.SortFunc(l.queue, func(a, b logOut) int { return a.until.Compare(b.until) })
	return l, nil
}

func (o logOut) hasLapsed() bool { return time.Now().After(o.until) }

func (o logOut) fileName() string { return fmt.Sprintf("%x-%d", o.id, o.until.Unix()) }

func parseLogOut(fileName string) (logOut, bool) {
	hexID, seconds, _ := strings.Cut(fileName, "-")
	id, _ := hex.DecodeString(hexID)
	until, err := strconv.ParseInt(seconds, 10, 64)
	if err != nil || len(id) != len(cookie.ID{}) {
		return logOut{}, false
	}
	return logOut{id: cookie.ID(id), until: time.Unix(until, 0)}, true
}

func (l *logOuts) has(id cookie.ID) bool { return l.ended[id] }

// add refuses a login from now on, and forgets those that have lapsed or are too many.
func (l *logOuts) add(id cookie.ID, until time.Time) {
	if l.ended[id] {
		return
	}
	added := logOut{id: id, until: until}
	l.ended[id] = true
	l.queue = append(l.queue, added)
	l.writeFile(added)
	for len(l.queue) > 1 {
		oldest := l.queue[0]
		if len(l.queue) <= maxLogOuts && !oldest.hasLapsed() {
			return
		}
		l.removeFile(oldest)
		delete(l.ended, oldest.id)
		l.queue = l.queue[1:]
	}
}

func (l *logOuts) writeFile(o logOut) {
	if l.dir == "" {
		return
	}
	if err := os.WriteFile(filepath.Join(l.dir, o.fileName()), nil, 0o600); err != nil {
		l.log.Error("a log-out will be forgotten when the server stops", "error", err)
	}
}

func (l *logOuts) removeFile(o logOut) {
	if l.dir != "" {
		_ = os.Remove(filepath.Join(l.dir, o.fileName())) // the next start tries again
	}
}
