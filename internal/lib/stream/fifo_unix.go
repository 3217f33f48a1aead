//go:build unix

package stream

import (
	"io/fs"
	"syscall"
)

func makeFIFO(path string) error {
	if err := syscall.Mkfifo(path, 0o666); err != nil {
		return &fs.PathError{Op: "mkfifo", Path: path, Err: err}
	}
	return nil
}
