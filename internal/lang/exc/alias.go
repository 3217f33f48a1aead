package exc

import (
	"errors"
	"syscall"
)

// aliased is an exception that PurC raises under another name.
type aliased struct {
	cause error
	alias Name
}

func (a *aliased) Error() string { return a.cause.Error() }
func (a *aliased) Unwrap() error { return a.cause }

// WithAlias returns err with a second name, so that a handler that was written for PurC takes it. The
// exception keeps its own name everywhere else. The alias belongs to this failure and not to its name: an
// unknown variable and the end of a stream are both NoData, but only the first is also EntityNotFound.
func WithAlias(err error, alias Name) error {
	if err == nil || alias == "" || IsFatal(err) {
		return err
	}
	return &aliased{cause: err, alias: alias}
}

// AliasOf returns the name that [WithAlias] gave err, OSFailure if the system reported it, or "".
func AliasOf(err error) Name {
	if a, ok := errors.AsType[*aliased](err); ok {
		return a.alias
	}
	if _, ok := errors.AsType[syscall.Errno](err); ok {
		return OSFailure
	}
	return ""
}
