package server

import (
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

type compiled struct {
	modified time.Time
	size     int64
	result   func() (*interp.Program, error)
}

func (s *Server) compile(file string) (*interp.Program, error) {
	seen := s.stat(file)
	if seen.err != nil {
		return nil, seen.err
	}
	cache, info := &s.programs, seen.info
	cache.mu.Lock()
	entry := cache.files[file]
	if entry == nil || !entry.modified.Equal(info.ModTime()) || entry.size != info.Size() {
		entry = &compiled{info.ModTime(), info.Size(), sync.OnceValues(func() (*interp.Program, error) { return s.read(file) })}
		if cache.files == nil {
			cache.files = map[string]*compiled{}
		}
		cache.files[file] = entry
	}
	cache.mu.Unlock()
	program, err := entry.result()
	// A lack of descriptors or of a permission may pass while the file stays as it is.
	if _, unread := errors.AsType[*fs.PathError](err); unread {
		cache.mu.Lock()
		defer cache.mu.Unlock()
		delete(cache.files, file)
	}
	return program, err
}

// forget is for a change that the time and size might not show.
func (c *programCache) forget() {
	c.mu.Lock()
	defer c.mu.Unlock()
	clear(c.files)
}

func (s *Server) read(file string) (*interp.Program, error) {
	f, err := s.site.Open(file)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	source, err := io.ReadAll(f)
	if err != nil {
		return nil, err
	}
	return s.engine.Compile(file, source)
}
