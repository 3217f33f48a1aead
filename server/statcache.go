package server

import (
	"io/fs"
	"sync"
	"time"
)

// A sighting is what was at a name in the site.
type fileStatus struct {
	info     fs.FileInfo
	err      error
	runnable bool // a regular file, and not under --data
}

// sightings lets the requests of one millisecond share their look-ups. A page
// takes several, which cost more than a short program does.
type sightings struct {
	mu    sync.Mutex
	since time.Time
	known map[string]func() fileStatus
}

func (s *Server) stat(name string) fileStatus {
	c := &s.sightings
	c.mu.Lock()
	if time.Since(c.since) > time.Millisecond {
		c.since, c.known = time.Now(), map[string]func() fileStatus{}
	}
	look := c.known[name]
	if look == nil {
		look = sync.OnceValue(func() fileStatus {
			info, err := fs.Stat(s.site, name)
			return fileStatus{info, err, err == nil && info.Mode().IsRegular() && !s.isData(name)}
		})
		c.known[name] = look
	}
	c.mu.Unlock()
	return look()
}
