package interp

import "context"

// Context implements [value.Caller].
func (co *coroutine) Context() context.Context {
	if co.ctx == nil {
		co.ctx, co.cancel = context.WithCancel(context.Background())
	}
	return co.ctx
}

// Block implements [value.Caller].
func (co *coroutine) Block(work func(context.Context) error) error {
	if co.killed != nil {
		return co.killed
	}
	w := co.newWait("input or output")
	co.background(work, func(err error) { w.finish(nil, err) })
	_, err := w.await()
	return err
}

// background runs work on a goroutine of its own, and then calls done on the runner. Work must not
// touch the runner's data. If the coroutine is killed or ends first, done is never called.
func (co *coroutine) background(work func(context.Context) error, done func(error)) {
	ctx := co.Context()
	r := co.runner

	// The hold is released as soon as ctx ends, so work that ignores ctx cannot keep the session from
	// ending. If the work ends first, takeOverHold reports true, and the release is left to us.
	r.session.hold()
	takeOverHold := context.AfterFunc(ctx, r.session.release)

	go func() {
		var err error
		defer func() {
			if p := recover(); p != nil {
				err = panicked(p)
			}
			if takeOverHold() {
				r.do(func() {
					r.session.release()
					done(err)
				})
			}
		}()
		err = work(ctx)
	}()
}
