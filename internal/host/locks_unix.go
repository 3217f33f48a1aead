//go:build unix

package host

import (
	"io/fs"
	"syscall"
)

// regularFileID takes the results of a Stat. It is not ok if that failed, or
// found anything but a regular file.
func regularFileID(info fs.FileInfo, err error) (id fileID, ok bool) {
	if err != nil || !info.Mode().IsRegular() {
		return fileID{}, false
	}
	stat := info.Sys().(*syscall.Stat_t)
	return fileID{uint64(stat.Dev), uint64(stat.Ino)}, true //nolint:unconvert // the types differ among systems
}
