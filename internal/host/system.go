package host

import (
	"context"
	"errors"
	"io/fs"
	"syscall"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// System describes the machine, as the uname command does. What is unknown is empty.
type System struct {
	Kernel, Release, Version, Node, Machine, OS string
}

// System returns the machine's description.
func (v *View) System() System { return system() }

// SetClock sets the machine's clock.
func (v *View) SetClock(t time.Time) error {
	if err := v.Privileged("setting the clock"); err != nil {
		return err
	}
	return setClock(t)
}

// Signal sends a signal such as "TERM" to a process or, by a negative number, to a group.
func (v *View) Signal(pid int, name string) error {
	if err := v.Privileged("signalling a process"); err != nil {
		return err
	}
	if pid == 0 || pid == -1 {
		return exc.InvalidValue.New("%d is not one process or group", pid)
	}
	return signal(pid, name)
}

// Ability is what [View.Can] asks about, with the numbers of access(2).
type Ability uint32

// The abilities, which may be combined. With none, Can asks whether a file exists.
const (
	Execute Ability = 1 << iota
	Write
	Read
)

// Can reports whether the program could use a file in that way. Asking about a
// path that it may not even read is an error.
func (v *View) Can(path string, want Ability) (bool, error) {
	p, err := v.locate(path, reading)
	if exc.AccessDenied.Is(err) {
		return false, err
	}
	info, err := v.Stat(path)
	if err != nil {
		return false, nil
	}
	if want&Write != 0 {
		if _, err := v.locate(path, writing); err != nil {
			return false, nil
		}
	}
	if p.tree == nil {
		return want&Execute == 0 || info.IsDir(), nil
	}
	return can(p.path, info, want), nil
}

// Details is what stat(2) knows beyond fs.FileInfo. Where the system or the
// site's fs.FS does not say, the numbers are zero and the times are ModTime.
type Details struct {
	Device, SpecialDevice Device
	Inode, Links          uint64
	User, Group           uint64
	BlockSize, Blocks     uint64
	Accessed, Changed     time.Time
}

// Device is the number of a device, whole and in its two parts.
type Device struct{ ID, Major, Minor uint64 }

// DetailsOf returns the details of a file.
func DetailsOf(info fs.FileInfo) Details {
	if d, ok := details(info); ok {
		return d
	}
	return Details{Links: 1, Accessed: info.ModTime(), Changed: info.ModTime()}
}

// Disk describes a file system.
type Disk struct {
	BlockSize, FreeBlocks, Blocks uint64
	FreeInodes, Inodes            uint64
	MountPoint                    string
	Device                        Device
}

// Disk describes the file system that holds path.
func (v *View) Disk(path string) (Disk, error) {
	path, err := v.RealPath(path, false)
	if err != nil {
		return Disk{}, err
	}
	return disk(path)
}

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
