//go:build linux || darwin

package host

import (
	"errors"
	"io/fs"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

func system() System {
	var u unix.Utsname
	_ = unix.Uname(&u) // fails only for a bad pointer
	text := unix.ByteSliceToString
	return System{
		Kernel:  text(u.Sysname[:]),
		Release: text(u.Release[:]),
		Version: text(u.Version[:]),
		Node:    text(u.Nodename[:]),
		Machine: text(u.Machine[:]),
		OS:      systemName,
	}
}

func setClock(t time.Time) error {
	tv := unix.NsecToTimeval(t.UnixNano())
	return unix.Settimeofday(&tv)
}

func signal(pid int, name string) error {
	err := unix.Kill(pid, unix.SignalNum("SIG"+name))
	if errors.Is(err, unix.ESRCH) {
		return exc.EntityNotFound.New("there is no process %d", pid)
	}
	return err
}

// NewSession has a process start as the leader of a session of its own.
func NewSession(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} }

func can(path string, _ fs.FileInfo, want Ability) bool {
	return unix.Access(path, uint32(want)) == nil
}

// wide converts the fields whose types differ between systems.
func wide[T int32 | int64 | uint16 | uint32 | uint64](n T) uint64 { return uint64(n) }

func device(id uint64) Device { return Device{id, wide(unix.Major(id)), wide(unix.Minor(id))} }

func details(info fs.FileInfo) (Details, bool) {
	s, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return Details{}, false
	}
	accessed, changed := statTimes(s)
	return Details{
		Device:        device(wide(s.Dev)),
		SpecialDevice: device(wide(s.Rdev)),
		Inode:         s.Ino,
		Links:         wide(s.Nlink),
		User:          wide(s.Uid),
		Group:         wide(s.Gid),
		BlockSize:     wide(s.Blksize),
		Blocks:        wide(s.Blocks),
		Accessed:      time.Unix(accessed.Unix()),
		Changed:       time.Unix(changed.Unix()),
	}, true
}

func disk(path string) (Disk, error) {
	var system unix.Statfs_t
	var own, parent unix.Stat_t
	if err := unix.Statfs(path, &system); err != nil {
		return Disk{}, &fs.PathError{Op: "statfs", Path: path, Err: err}
	}
	if err := unix.Stat(path, &own); err != nil {
		return Disk{}, &fs.PathError{Op: "stat", Path: path, Err: err}
	}
	// The mount point is the highest folder on the same device.
	for path != "/" && unix.Stat(filepath.Dir(path), &parent) == nil && parent.Dev == own.Dev {
		path = filepath.Dir(path)
	}
	return Disk{
		BlockSize:  wide(system.Bsize),
		FreeBlocks: system.Bfree,
		Blocks:     system.Blocks,
		FreeInodes: system.Ffree,
		Inodes:     system.Files,
		MountPoint: path,
		Device:     device(wide(own.Dev)),
	}, nil
}

func tryLock(file syscall.RawConn) (bool, error) {
	err := flock(file, unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return false, nil
	}
	return err == nil, err
}

func releaseLock(file syscall.RawConn) {
	_ = flock(file, unix.LOCK_UN) // fails only for a closed file, which has no lock
}

func flock(file syscall.RawConn, how int) error {
	var lockErr error
	if err := file.Control(func(fd uintptr) { lockErr = unix.Flock(int(fd), how) }); err != nil {
		return err
	}
	return lockErr
}
