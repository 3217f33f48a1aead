package host

import (
	"context"
	"errors"
	"syscall"
	"time"
)

// Lock waits for an exclusive advisory lock on f. Call unlock before closing f:
// Close does not release the lock if it only sets the descriptor aside.
func Lock(ctx context.Context, f File) (unlock func(), err error) {
	onDisk, ok := f.(syscall.Conn)
	if !ok {
		return nil, errors.ErrUnsupported
	}
	raw, err := onDisk.SyscallConn()
	if err != nil {
		return nil, err
	}
	// This polls, because a system call that waits could not be cancelled.
	for pause := time.Millisecond; ; pause = min(2*pause, 50*time.Millisecond) {
		locked, err := tryLock(raw)
		if err != nil {
			return nil, err
		}
		if locked {
			return func() { releaseLock(raw) }, nil
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(pause):
		}
	}
}
