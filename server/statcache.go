package server

import (
	"io/fs"
	"sync"
	"time"
)

// A fileStatus is what was found at a name in the site.
type fileStatus struct {
	info     fs.FileInfo
	err      error
	runnable bool // a regular file, and not under --data
}

// statCache lets the requests of one millisecond share their look-ups in the file
// system. A page takes several, which cost more than running a short program.
type statCache struct {
	mu    sync.Mutex
	since time.Time                    // when known was last emptied
	known map[string]func() fileStatus // each asks the file system once, outside the lock
}

func (s *Server) stat(name string) fileStatus {
	cache := &s.stats
	cache.mu.Lock()
	if time.Since(cache.since) > time.Millisecond {
		cache.since = time.Now()
		cache.known = map[string]func() fileStatus{}
	}
	lookUp := cache.known[name]
	if lookUp == nil {
		lookUp = sync.OnceValue(func() fileStatus {
			info, err := fs.Stat(s.site, name)
			runnable := err == nil && info.Mode().IsRegular() && !s.isData(name)
			return fileStatus{info: info, err: err, runnable: runnable}
		})
		cache.known[name] = lookUp
	}
	cache.mu.Unlock()
	return lookUp()
}
