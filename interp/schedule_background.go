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

// background runs work on a goroutine, and then done on the runner.
func (co *coroutine) background(work func(context.Context) error, done func(error)) {
	ctx, r := co.Context(), co.runner
	r.session.hold()
	// Work that ignores its context must not keep the session from ending.
	detach := context.AfterFunc(ctx, r.session.release)
	go func() {
		var err error
		defer func() {
			if p := recover(); p != nil {
				err = panicked(p)
			}
			if detach() {
				r.do(func() {
					r.session.release()
					done(err)
				})
			}
		}()
		err = work(ctx)
	}()
}
