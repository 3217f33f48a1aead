package stream

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
)

// retryPause is the wait between looks at a pipe whose other end is not open yet.
const retryPause = 25 * time.Millisecond

func (m mode) openFlag() int {
	// Without O_NONBLOCK, nothing could interrupt the opening of a named pipe.
	flag := syscall.O_NONBLOCK
	switch {
	case m.read && m.write:
		flag |= os.O_RDWR
	case m.write:
		flag |= os.O_WRONLY
	}
	if m.appends {
		flag |= os.O_APPEND
	}
	if m.create {
		flag |= os.O_CREATE
	}
	if m.truncate && m.write {
		flag |= os.O_TRUNC
	}
	return flag
}

func openFile(ctx context.Context, view *host.View, path string, m mode) (*device, error) {
	file, err := view.OpenFile(path, m.openFlag(), 0o666)
	if m.writeOptional && exc.AccessDenied.Is(err) {
		m.write = false
		file, err = view.OpenFile(path, m.openFlag(), 0)
	}
	// A named pipe cannot be opened for writing until something reads it.
	for errors.Is(err, syscall.ENXIO) && isFIFO(view, path) {
		if m.nonblock {
			return nil, exc.BrokenPipe.New("nothing reads from %s", path)
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(retryPause):
		}
		file, err = view.OpenFile(path, m.openFlag(), 0)
	}
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err == nil && info.IsDir() {
		err = exc.NotDesiredEntity.New("%s is a folder", path)
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	d := &device{closer: file, nonblock: m.nonblock, hangsUp: info.Mode()&fs.ModeNamedPipe != 0}
	var both io.ReadWriter = file
	if info.Mode().IsRegular() {
		d.seeker = file
		d.isFile = true
	} else {
		both = &specialFile{file: file, awaitsWriter: d.hangsUp}
	}
	m.attach(d, both, both)
	return d, nil
}

func isFIFO(view *host.View, path string) bool {
	info, err := view.Stat(path)
	return err == nil && info.Mode()&fs.ModeNamedPipe != 0
}

func openFIFO(ctx context.Context, view *host.View, path string, m mode) (*device, error) {
	_, err := view.Stat(path)
	if m.create && errors.Is(err, fs.ErrNotExist) {
		err = createFIFO(view, path)
	}
	if err != nil && !errors.Is(err, fs.ErrExist) { // the other end may have just made it
		return nil, err
	}
	if !isFIFO(view, path) {
		return nil, exc.NotDesiredEntity.New("%s is not a named pipe", path)
	}
	m.create, m.truncate = false, false
	return openFile(ctx, view, path, m)
}

func createFIFO(view *host.View, path string) error {
	checked, err := view.RealPath(path, true)
	if err != nil {
		return err
	}
	return makeFIFO(checked)
}

// specialFile is a named pipe or a device. It polls where Go would not wait:
// until a named pipe has its first writer, and on some systems for every transfer.
type specialFile struct {
	file         io.ReadWriter
	awaitsWriter bool
}

func (f *specialFile) Read(p []byte) (int, error) {
	for {
		n, err := f.file.Read(p)
		noWriterYet := f.awaitsWriter && errors.Is(err, io.EOF)
		if !noWriterYet && !errors.Is(err, syscall.EAGAIN) {
			f.awaitsWriter = false
			return n, err
		}
		time.Sleep(retryPause)
	}
}

func (f *specialFile) Write(p []byte) (written int, err error) {
	for {
		n, err := f.file.Write(p[written:])
		written += n
		if !errors.Is(err, syscall.EAGAIN) {
			return written, err
		}
		time.Sleep(retryPause)
	}
}
