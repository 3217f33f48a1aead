package interp

import (
	"context"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

// Input is what a run starts with.
type Input struct {
	// Request becomes $REQ; nil is an empty object.
	Request value.Value
	// Body is the id of the `body` to run; "" is the first.
	Body string
	// DiscardDocument leaves [Result.Document] empty, which saves writing it out.
	DiscardDocument bool
	// Report, if set, is told of exceptions in child coroutines that nothing
	// waits for. It may be called from several goroutines at once.
	Report func(error)
	// Warn, if set, is told of the likely mistakes that `hvml serve --dev` shows, with their
	// "file:line:column". It too may be called from several goroutines at once.
	Warn func(place, message string)
}

// Result is how a program ended.
type Result struct {
	Value value.Value
	// Document is the final document, or "" for target void.
	Document string
	// Err is an [*Error] if an exception or a deadlock ended the program.
	Err error
}

// Run runs a program without a browser until it ends, or until only a browser
// could wake it, or ctx ends. The error is the result's Err.
func (e *Engine) Run(ctx context.Context, p *Program, input Input) (Result, error) {
	result := e.RunTogether(ctx, []*Program{p}, input)[0]
	return result, result.Err
}

// RunTogether is [Engine.Run] for several programs, as coroutines of one runner.
func (e *Engine) RunTogether(ctx context.Context, programs []*Program, input Input) []Result {
	s := e.newSession(render.Config{Report: input.Report, Warn: input.Warn})
	s.quiet = make(chan struct{}, 1)
	started := make([]*coroutine, len(programs))
	s.main.post(func() {
		for i, p := range programs {
			request := input.Request
			if request != nil {
				request = value.Copy(request)
			}
			started[i] = s.start(p, request, input.Body)
		}
	})

	// While the session is quiet none of its runners is running, so its coroutines may be read from here.
	var deadlocks []error
	select {
	case <-s.quiet:
		for _, co := range started {
			deadlocks = append(deadlocks, co.deadlock())
		}
	case <-ctx.Done():
	}
	s.stopAndWait()

	results := make([]Result, len(started))
	for i, co := range started {
		results[i] = Result{Value: co.result, Err: public(co.failure)}
		if co.killed != nil && deadlocks != nil {
			// It was stopped only because it could never go on. If it waited for a browser, that is no error.
			results[i].Err = deadlocks[i]
		}
		if d := co.document(); d != nil && !input.DiscardDocument {
			results[i].Document = string(new(edom.Serializer).Document(nil, d))
		}
	}
	return results
}

// stopAndWait stops the session, and returns when all its coroutines have ended.
func (s *session) stopAndWait() {
	// The hold ensures that the next signal comes after Stop, and that one does come.
	s.hold()
	select {
	case <-s.quiet: // an earlier signal, which nobody took
	default:
	}
	s.Stop()
	s.release()
	<-s.quiet
}
