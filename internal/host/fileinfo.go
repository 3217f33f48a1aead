package host

import (
	"io/fs"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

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
