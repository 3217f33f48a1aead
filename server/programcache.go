package server

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"sync"
	"time"

	"github.com/hvml-live/hvml/interp"
)

// programCache compiles each file once, and again when it has changed.
type programCache struct {
	mu    sync.Mutex
	files map[string]*compiled
}

// compiled is one version of a file.
type compiled struct {
	modified time.Time
	size     int64
	// result compiles on its first call. Requests that come meanwhile wait for that.
	result func() (*siteProgram, error)
}

// A siteProgram is the program in one of the site's files.
type siteProgram struct {
	*interp.Program
	// pushes is whether its source names $_PAGE.push. Its page then follows the history from the start, since
	// scroll positions must be noted before the first push, and brought back after a reload.
	pushes bool
}

// compile returns the program in one of the site's files.
func (s *Server) compile(file string) (*siteProgram, error) {
	status := s.stat(file)
	if status.err != nil {
		return nil, status.err
	}
	cache := &s.programs
	cache.mu.Lock()
	entry := cache.files[file]
	if entry == nil || !entry.modified.Equal(status.info.ModTime()) || entry.size != status.info.Size() {
		entry = &compiled{
			modified: status.info.ModTime(),
			size:     status.info.Size(),
			result:   sync.OnceValues(func() (*siteProgram, error) { return s.readAndCompile(file) }),
		}
		if cache.files == nil {
			cache.files = map[string]*compiled{}
		}
		cache.files[file] = entry
	}
	cache.mu.Unlock()
	program, err := entry.result()
	// A failure to read is not kept. Its cause, such as a lack of descriptors or of
	// a permission, can go away while the file stays the same.
	if _, unread := errors.AsType[*fs.PathError](err); unread {
		cache.mu.Lock()
		defer cache.mu.Unlock()
		delete(cache.files, file)
	}
	return program, err
}

// forget empties the cache, after a change that the time and size might not show.
func (c *programCache) forget() {
	c.mu.Lock()
	defer c.mu.Unlock()
	clear(c.files)
}

func (s *Server) readAndCompile(file string) (*siteProgram, error) {
	f, err := s.site.Open(file)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	source, err := io.ReadAll(f)
	if err != nil {
		return nil, err
	}
	program, err := s.engine.Compile(file, source)
	if err != nil {
		return nil, err
	}
	return &siteProgram{Program: program, pushes: bytes.Contains(source, []byte("_PAGE.push"))}, nil
}
