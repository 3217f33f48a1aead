package main

import (
	"github.com/spf13/pflag"

	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/server"
)

// Every limit has its flag here. server/limits.go has the steps for adding one.

// addProgramLimits adds the limits that hold for every program, under run and serve alike.
func addProgramLimits(f *pflag.FlagSet, limits *interp.Limits) {
	defaults := interp.DefaultLimits()
	sizeVar(f, &limits.Source, "max-source", defaults.Source, "largest source file or fetched resource")
	f.IntVar(&limits.Nesting, "max-nesting", defaults.Nesting, "deepest nesting of elements and expressions")
	f.IntVar(&limits.CallDepth, "max-call-depth", defaults.CallDepth, "deepest nesting of calls")
}

// addSessionLimits adds the limits on what one page's programs may use. Only serve has them.
func addSessionLimits(f *pflag.FlagSet, limits *interp.Limits) {
	defaults := interp.DefaultLimits()
	f.DurationVar(&limits.Busy, "max-busy", defaults.Busy, "longest that an event or first run may run without waiting")
	sizeVar(f, &limits.Data, "max-data", defaults.Data, "most data in a session")
	f.IntVar(&limits.Nodes, "max-nodes", defaults.Nodes, "most nodes in a document")
	f.IntVar(&limits.Coroutines, "max-coroutines", defaults.Coroutines, "most coroutines in a session")
	f.IntVar(&limits.Timers, "max-timers", defaults.Timers, "most active timers in a session")
}

// noSessionLimits turns those limits off, for run.
func noSessionLimits() interp.Limits {
	return interp.Limits{Busy: -1, Data: -1, Nodes: -1, Coroutines: -1, Timers: -1}
}

// addServerLimits adds the limits on what visitors can make the server hold.
func addServerLimits(f *pflag.FlagSet, limits *server.Limits) {
	defaults := server.DefaultLimits()
	sizeVar(f, &limits.Event, "max-event", defaults.Event, "largest event from a browser")
	f.IntVar(&limits.EventRate, "max-event-rate", defaults.EventRate,
		"most events a second from a page; more are slowed")
	sizeVar(f, &limits.Backlog, "max-backlog", defaults.Backlog,
		"most unacknowledged patches before the whole document is sent again")
	sizeVar(f, &limits.Upload, "max-upload", defaults.Upload, "most bytes of files in one form")
	f.DurationVar(&limits.LoginLife, "login-life", defaults.LoginLife, "life of $_SESSION after its last change")
	f.IntVar(&limits.Sessions, "max-sessions", defaults.Sessions, "most sessions")
	f.IntVar(&limits.Unattached, "max-unattached", defaults.Unattached, "most sessions whose browser has not connected")
	f.DurationVar(&limits.AttachTimeout, "attach-timeout", defaults.AttachTimeout,
		"life of a session whose browser has not connected")
	f.DurationVar(&limits.ResumeTimeout, "resume-timeout", defaults.ResumeTimeout, "life of a disconnected session")
	f.DurationVar(&limits.Heartbeat, "heartbeat", defaults.Heartbeat, "time between heartbeats")
	f.DurationVar(&limits.RequestTimeout, "request-timeout", defaults.RequestTimeout,
		"longest that a client may stall a request or response")
	sizeVar(f, &limits.Memory, "max-memory", defaults.Memory,
		"memory that the process may use; near it, new visitors get 503 (default the container's limit)")
}
