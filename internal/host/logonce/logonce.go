// Package logonce logs advice that would otherwise be repeated for every visitor.
package logonce

import (
	"log/slog"
	"sync"
	"time"
)

// A message may quote what a visitor sent, so there is no end to the different ones. After this many the log is
// quiet for a while, and then forgets them all.
const (
	maxMessages = 500
	quietTime   = time.Hour
)

// Log writes each warning only the first time. Any goroutine may use it.
type Log struct {
	logger *slog.Logger

	mu         sync.Mutex
	seen       map[string]bool
	quietUntil time.Time // set when seen is full
}

// New returns a Log that writes to logger.
func New(logger *slog.Logger) *Log { return &Log{logger: logger, seen: map[string]bool{}} }

// Warn logs a message, unless it has been logged before.
func (l *Log) Warn(message string) { l.WarnAbout(message, func() string { return message }) }

// WarnAbout logs a message, unless there has been one with that key. Only then is the message made.
func (l *Log) WarnAbout(key string, message func() string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.seen[key] || time.Now().Before(l.quietUntil) {
		return
	}
	if len(l.seen) == maxMessages {
		clear(l.seen)
	}
	l.seen[key] = true
	l.logger.Warn(message())
	if len(l.seen) == maxMessages {
		l.quietUntil = time.Now().Add(quietTime)
		l.logger.Warn("there have been too many warnings of this kind, so further ones are left out", "for", quietTime)
	}
}
