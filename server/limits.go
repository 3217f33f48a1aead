package server

import (
	"cmp"
	"fmt"
	"time"
)

// Limits bounds what visitors can make a server hold. Zero is the default.
type Limits struct {
	Sessions      int
	Unattached    int           // sessions whose browser has not connected; the oldest go first
	AttachTimeout time.Duration // how long those live
	ResumeTimeout time.Duration // how long a disconnected session lives
	Heartbeat     time.Duration
	Event         int // bytes of one event
	EventRate     int // events a second on one page; more are slowed
	Backlog       int // bytes of unacknowledged patches, beyond which the whole document is sent again
	Upload        int // bytes of the files in one form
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
		Sessions: 50_000, Unattached: 2000, AttachTimeout: 30 * time.Second, ResumeTimeout: 5 * time.Minute,
		Heartbeat: 25 * time.Second, Event: 1 << 20, EventRate: 200, Backlog: 1 << 20,
		Upload: 32 << 20, LoginLife: 14 * 24 * time.Hour, RequestTimeout: 30 * time.Second,
	}
}

func (l Limits) checked() (Limits, error) {
	for flag, negative := range map[string]bool{
		"max-sessions": l.Sessions < 0, "max-unattached": l.Unattached < 0, "max-event": l.Event < 0, "max-event-rate": l.EventRate < 0,
		"max-backlog": l.Backlog < 0, "max-upload": l.Upload < 0, "max-memory": l.Memory < 0, "attach-timeout": l.AttachTimeout < 0,
		"resume-timeout": l.ResumeTimeout < 0, "heartbeat": l.Heartbeat < 0, "login-life": l.LoginLife < 0, "request-timeout": l.RequestTimeout < 0,
	} {
		if negative {
			return l, fmt.Errorf("the limit --%s cannot be negative", flag)
		}
	}
	d := DefaultLimits()
	return Limits{
		Sessions: cmp.Or(l.Sessions, d.Sessions), Unattached: cmp.Or(l.Unattached, d.Unattached),
		AttachTimeout: cmp.Or(l.AttachTimeout, d.AttachTimeout), ResumeTimeout: cmp.Or(l.ResumeTimeout, d.ResumeTimeout),
		Heartbeat: cmp.Or(l.Heartbeat, d.Heartbeat), Event: cmp.Or(l.Event, d.Event),
		EventRate: cmp.Or(l.EventRate, d.EventRate), Backlog: cmp.Or(l.Backlog, d.Backlog),
		Upload: cmp.Or(l.Upload, d.Upload), LoginLife: cmp.Or(l.LoginLife, d.LoginLife),
		RequestTimeout: cmp.Or(l.RequestTimeout, d.RequestTimeout), Memory: l.Memory,
	}, nil
}
