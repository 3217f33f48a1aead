package main

import (
	"github.com/spf13/pflag"

	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/server"
)

// addProgramLimits adds the limits that hold for every program.
func addProgramLimits(f *pflag.FlagSet, limits *interp.Limits) {
	defaults := interp.DefaultLimits()
	sizeVar(f, &limits.Source, "max-source", defaults.Source, "largest source file or fetched resource")
	f.IntVar(&limits.Nesting, "max-nesting", defaults.Nesting, "deepest nesting of elements and expressions")
	f.IntVar(&limits.CallDepth, "max-call-depth", defaults.CallDepth, "deepest nesting of calls")
}

// addSessionLimits adds the limits that hold when serving.
func addSessionLimits(f *pflag.FlagSet, options *server.Options) {
	session, defaults := &options.Interp.Limits, interp.DefaultLimits()
	f.DurationVar(&session.Busy, "max-busy", defaults.Busy, "longest that an event or first run may run without waiting")
	sizeVar(f, &session.Data, "max-data", defaults.Data, "most data in a session")
	f.IntVar(&session.Nodes, "max-nodes", defaults.Nodes, "most nodes in a document")
	f.IntVar(&session.Coroutines, "max-coroutines", defaults.Coroutines, "most coroutines in a session")
	f.IntVar(&session.Timers, "max-timers", defaults.Timers, "most active timers in a session")

	l, d := &options.Limits, server.DefaultLimits()
	sizeVar(f, &l.Event, "max-event", d.Event, "largest event from a browser")
	f.IntVar(&l.EventRate, "max-event-rate", d.EventRate, "most events a second from a page; more are slowed")
	sizeVar(f, &l.Backlog, "max-backlog", d.Backlog, "most unacknowledged patches before the whole document is sent again")
	sizeVar(f, &l.Upload, "max-upload", d.Upload, "most bytes of files in one form")
	f.DurationVar(&l.LoginLife, "login-life", d.LoginLife, "life of $_SESSION after its last change")
	f.IntVar(&l.Sessions, "max-sessions", d.Sessions, "most sessions")
	f.IntVar(&l.Unattached, "max-unattached", d.Unattached, "most sessions whose browser has not connected")
	f.DurationVar(&l.AttachTimeout, "attach-timeout", d.AttachTimeout, "life of a session whose browser has not connected")
	f.DurationVar(&l.ResumeTimeout, "resume-timeout", d.ResumeTimeout, "life of a disconnected session")
	f.DurationVar(&l.Heartbeat, "heartbeat", d.Heartbeat, "time between heartbeats")
	f.DurationVar(&l.RequestTimeout, "request-timeout", d.RequestTimeout, "longest that a client may stall a request or response")
	sizeVar(f, &l.Memory, "max-memory", 0, "memory that the process may use; near it, new visitors get 503 (default the container's limit)")
}
