package server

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

// An ending is a login that is refused for as long as a copy of its cookie could last.
type ending struct {
	id    cookie.ID
	until time.Time
}

// endingFiles keeps endings across restarts, each as an empty file named
// ID-UNTIL, so that there is nothing to rewrite or to find half written.
// Without a folder it keeps nothing.
type endingFiles struct {
	dir string
	log *slog.Logger
}

func (f endingFiles) path(e ending) string {
	return filepath.Join(f.dir, fmt.Sprintf("%x-%d", e.id, e.until.Unix()))
}

func (f endingFiles) add(e ending) {
	if f.dir == "" {
		return
	}
	if err := os.WriteFile(f.path(e), nil, 0o600); err != nil {
		f.log.Error("a log-out will be forgotten when the server stops", "error", err)
	}
}

func (f endingFiles) remove(e ending) {
	if f.dir != "" {
		_ = os.Remove(f.path(e)) // the next start tries again
	}
}

// restoreEndings reads the log-outs that still matter, soonest to lapse first.
func (s *Server) restoreEndings(l *logins) error {
	dir, err := s.ownFolder("logouts")
	if dir == "" || err != nil {
		return err
	}
	l.files = endingFiles{dir, s.log}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		name, seconds, _ := strings.Cut(entry.Name(), "-")
		id, _ := hex.DecodeString(name)
		until, bad := strconv.ParseInt(seconds, 10, 64)
		if bad != nil || len(id) != len(cookie.ID{}) {
			continue // it is not ours
		}
		if e := (ending{cookie.ID(id), time.Unix(until, 0)}); time.Now().After(e.until) {
			l.files.remove(e)
		} else {
			l.ended[e.id], l.endings = true, append(l.endings, e)
		}
	}
	slices.SortFunc(l.endings, func(a, b ending) int { return a.until.Compare(b.until) })
	return err
}
