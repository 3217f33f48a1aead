// Package exc names HVML's exceptions and turns Go's errors into them.
package exc

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"syscall"

	"github.com/hvml-live/hvml/interp/value"
)

// Name is what a program catches an exception by.
type Name string

// New returns an exception that says what went wrong.
func (n Name) New(format string, args ...any) error {
	return &value.Exception{Name: string(n), Info: fmt.Sprintf(format, args...)}
}

// Is reports whether err is, or stands for, the exception n.
func (n Name) Is(err error) bool { return err != nil && From(err).Name == string(n) }

// Fatal ends a coroutine: neither `catch` nor `silently` stops it.
type Fatal struct {
	Name  Name
	Info  string
	Limit string // the flag of the limit that was passed, if one was
	exit  bool   // it came from Exit, and is no failure
}

func (f *Fatal) Error() string { return string(f.Name) + ": " + f.Info }

// Limit returns the fatal error for going past the limit that flag sets.
func Limit(name Name, flag, format string, args ...any) error {
	return &Fatal{Name: name, Info: fmt.Sprintf(format, args...) + " (--" + flag + ")", Limit: flag}
}

// Exit returns the error by which a method ends its coroutine as `exit` would.
func Exit() error { return &Fatal{Name: Terminated, Info: "the program has answered", exit: true} }

// IsExit reports whether err came from [Exit].
func IsExit(err error) bool {
	f, fatal := errors.AsType[*Fatal](err)
	return fatal && f.exit
}

// IsFatal reports whether err must end the coroutine.
func IsFatal(err error) bool {
	_, fatal := errors.AsType[*Fatal](err)
	return fatal
}

// Ignorable reports whether `silently` may swallow err.
func Ignorable(err error) bool {
	if IsFatal(err) {
		return false
	}
	switch Name(From(err).Name) {
	case AssertionFailed, MemoryFailure, InternalFailure, MaxRecursionDepth, MaxIterationCount:
		return false
	}
	return true
}

// From returns the exception that err stands for.
func From(err error) *value.Exception {
	if e, ok := errors.AsType[*value.Exception](err); ok {
		return e
	}
	if f, ok := errors.AsType[*Fatal](err); ok {
		return &value.Exception{Name: string(f.Name), Info: f.Info}
	}
	return &value.Exception{Name: string(nameOf(err)), Info: err.Error()}
}

// nameOf returns the exception that suits an error from Go or from the system.
func nameOf(err error) Name {
	for _, known := range []struct {
		cause error
		name  Name
	}{
		{fs.ErrNotExist, EntityNotFound}, {exec.ErrNotFound, EntityNotFound}, {fs.ErrExist, EntityExists},
		{fs.ErrPermission, AccessDenied}, {fs.ErrClosed, EntityGone}, {net.ErrClosed, EntityGone},
		{fs.ErrInvalid, InvalidValue}, {errors.ErrUnsupported, Unsupported},
		{context.DeadlineExceeded, Timeout}, {os.ErrDeadlineExceeded, Timeout}, {context.Canceled, Interrupted},
		{io.EOF, NoData}, {io.ErrUnexpectedEOF, IOFailure}, {io.ErrClosedPipe, BrokenPipe},
		{syscall.EPIPE, BrokenPipe}, {syscall.ECONNREFUSED, ConnectionRefused}, {syscall.ECONNRESET, ConnectionReset},
		{syscall.ECONNABORTED, ConnectionAborted}, {syscall.ETIMEDOUT, Timeout}, {syscall.ENOSPC, NoStorageSpace},
		{syscall.EISDIR, NotDesiredEntity}, {syscall.ENOTDIR, NotDesiredEntity}, {syscall.ENAMETOOLONG, TooLong},
		{syscall.ELOOP, TooMany}, {syscall.EMFILE, TooMany}, {syscall.EFBIG, TooLarge}, {syscall.EIO, IOFailure},
		{syscall.EINVAL, InvalidValue}, {syscall.EROFS, AccessDenied}, {syscall.EAGAIN, Again},
		{syscall.EADDRINUSE, Conflict}, {syscall.EINTR, Incompleted}, {syscall.EFAULT, SysFault},
	} {
		if errors.Is(err, known.cause) {
			return known.name
		}
	}
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return NameResolutionFailed
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return TLSFailure
	}
	if _, ok := errors.AsType[syscall.Errno](err); ok {
		return OSFailure
	}
	return ExternalFailure
}
