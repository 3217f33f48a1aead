package lib

// An Advisor is an [Env] that can tell the author of a likely mistake, as it does under --dev.
type Advisor interface {
	// IsAdvising reports whether anyone listens. Ask before looking for a mistake, so that a
	// deployed site does not pay for the search.
	IsAdvising() bool
	Advise(format string, args ...any)
}

// AdvisorOf returns env's advisor, or nil if nobody listens.
func AdvisorOf(env Env) Advisor {
	if call, ok := env.(*Call); ok {
		env = call.Env
	}
	advisor, ok := env.(Advisor)
	if !ok || !advisor.IsAdvising() {
		return nil
	}
	return advisor
}
