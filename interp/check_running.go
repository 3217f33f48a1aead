package interp

// Some likely mistakes show only in the values of a running program. Operators and methods report
// them through these two methods.

// IsAdvising implements operator.Advisor.
func (co *coroutine) IsAdvising() bool { return co.runner.session.config.Warn != nil }

// Advise implements operator.Advisor. It blames the element that is running, unless that says `silently`.
func (co *coroutine) Advise(format string, args ...any) {
	f := co.runningFrame()
	if co.tracking != nil && co.tracking.view == nil {
		f = co.tracking.frame
	}
	if f != nil && !f.silently {
		f.warn(f.elem.place, format, args...)
	}
}
