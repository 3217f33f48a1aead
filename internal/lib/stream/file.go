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
	if m.implied && exc.AccessDenied.Is(err) {
		m.write = false
		file, err = view.OpenFile(path, m.openFlag(), 0)
	}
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
		var checked string
		checked, err = view.RealPath(path, true)
		if err == nil {
			err = makeFIFO(checked)
		}
	}
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	if !isFIFO(view, path) {
		return nil, exc.NotDesiredEntity.New("%s is not a named pipe", path)
	}
	m.create, m.truncate = false, false
	return openFile(ctx, view, path, m)
}

// specialFile waits for a pipe or device where Go's poller does not: until a
// named pipe has its first writer, and for every transfer on some systems.
type specialFile struct {
	file         io.ReadWriter
	awaitsWriter bool
}

func (f *specialFile) Read(p []byte) (int, error) {
	for {
		n, err := f.file.Read(p)
		if early := f.awaitsWriter && errors.Is(err, io.EOF); !early && !errors.Is(err, syscall.EAGAIN) {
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
