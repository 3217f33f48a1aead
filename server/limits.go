package server

import (
	"cmp"
	"fmt"
	"time"
)

// To add a limit on serving:
//
//  1. give it a field in Limits, a default in DefaultLimits and a line in Limits.checked;
//  2. give it a flag in cmd/hvml/limits.go, and list that flag in internal/web/metrics;
//  3. enforce it where the thing is used, with an error that ends in "(--its-flag)";
//  4. describe it in docs/security.md.
//
// A limit on what a program does belongs in interp.Limits instead.

// Limits bounds what visitors can make a server hold. Zero is the default.
type Limits struct {
	Sessions      int           // open pages
	Unattached    int           // sessions whose browser has not connected; the oldest go first
	AttachTimeout time.Duration // how long those live
	ResumeTimeout time.Duration // how long a disconnected session lives
	Heartbeat     time.Duration // the time between signs of life on a socket
	Event         int           // bytes of one event
	EventRate     int           // events a second on one page; more are slowed
	Backlog       int           // bytes of unacknowledged patches, beyond which the whole document is sent again
	Upload        int           // bytes of the files in one form
	// LoginLife is how long $_SESSION lasts after its last change.
	LoginLife time.Duration
	// RequestTimeout is how long a client may stall a request's body or a
	// response. Each 8 kB that moves earns a second back.
	RequestTimeout time.Duration
	// Memory is the bytes that the process may use; with three quarters of them
	// in use, it starts no more programs. By default there is no limit.
	Memory int
}

// DefaultLimits returns what each zero in [Limits] stands for.
func DefaultLimits() Limits {
	return Limits{
		Sessions:       50_000,
		Unattached:     2000,
		AttachTimeout:  30 * time.Second,
		ResumeTimeout:  5 * time.Minute,
		Heartbeat:      25 * time.Second,
		Event:          1 << 20,
		EventRate:      200,
		Backlog:        1 << 20,
		Upload:         32 << 20,
		LoginLife:      14 * 24 * time.Hour,
		RequestTimeout: 30 * time.Second,
	}
}

// checked fills in the defaults, and refuses a limit that is negative.
func (l Limits) checked() (Limits, error) {
	defaults := DefaultLimits()
	firstErr := cmp.Or(
		checkLimit("max-sessions", &l.Sessions, defaults.Sessions),
		checkLimit("max-unattached", &l.Unattached, defaults.Unattached),
		checkLimit("attach-timeout", &l.AttachTimeout, defaults.AttachTimeout),
		checkLimit("resume-timeout", &l.ResumeTimeout, defaults.ResumeTimeout),
		checkLimit("heartbeat", &l.Heartbeat, defaults.Heartbeat),
		checkLimit("max-event", &l.Event, defaults.Event),
		checkLimit("max-event-rate", &l.EventRate, defaults.EventRate),
		checkLimit("max-backlog", &l.Backlog, defaults.Backlog),
		checkLimit("max-upload", &l.Upload, defaults.Upload),
		checkLimit("login-life", &l.LoginLife, defaults.LoginLife),
		checkLimit("request-timeout", &l.RequestTimeout, defaults.RequestTimeout),
		checkLimit("max-memory", &l.Memory, defaults.Memory),
	)
	return l, firstErr
}

func checkLimit[T int | time.Duration](flag string, limit *T, fallback T) error {
	if *limit < 0 {
		return fmt.Errorf("the limit --%s cannot be negative", flag)
	}
	*limit = cmp.Or(*limit, fallback)
	return nil
}
