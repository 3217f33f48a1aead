package server

import (
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"sync"

	"github.com/hvml-live/hvml/internal/web/localurl"
)

const (
	largestCachedFile  = 4 << 20
	largestStylesheet  = 16 << 20 // whose URLs are mapped
	maxFileCache       = 32 << 20
	cacheEntryOverhead = 512 // an estimate, so that entries without content are bounded too
)

// fileCache keeps each static file's ETag and compressed form until it changes.
// When it is full it starts again empty.
type fileCache struct {
	mu      sync.Mutex
	entries map[string]cachedFile // by URL path
	size    int
}

type cachedFile struct {
	version string // the file's time and size
	tag     string
	mapped  []byte // a stylesheet with its local URLs mapped; nil if it has none
	gzipped []byte // nil if compression does not pay
}

// get returns the entry for a file. It reads the content only if that is new or has changed.
func (c *fileCache) get(
	path string, info fs.FileInfo, content io.Reader, kind string, urls *localurl.Mapper,
) cachedFile {
	version := fmt.Sprintf("%x-%x", info.ModTime().UnixNano(), info.Size())
	c.mu.Lock()
	entry := c.entries[path]
	c.mu.Unlock()
	if entry.version == version {
		return entry
	}
	entry = cachedFile{version: version, tag: version}
	if err := entry.read(info, content, kind, urls); err != nil {
		return entry // serving the file will meet the same error
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	size := len(entry.mapped) + len(entry.gzipped) + cacheEntryOverhead
	c.size += size
	if c.entries == nil || c.size > maxFileCache {
		c.entries = map[string]cachedFile{}
		c.size = size
	}
	c.entries[path] = entry
	return entry
}

// read makes the tag from the content, so that it is the same on every machine.
// A large file keeps its time and size as its tag, unless it is embedded and has no time.
func (f *cachedFile) read(info fs.FileInfo, content io.Reader, kind string, urls *localurl.Mapper) error {
	isStylesheet := strings.HasPrefix(kind, "text/css")
	if info.Size() > largestCachedFile && (!isStylesheet || info.Size() > largestStylesheet) {
		if info.ModTime().IsZero() {
			hash := sha256.New()
			_, _ = io.Copy(hash, content) // serving the file will meet the same error
			f.tag = fmt.Sprintf("%.12x", hash.Sum(nil))
		}
		return nil
	}
	data, err := io.ReadAll(content)
	if err != nil {
		return err
	}
	if isStylesheet {
		if mapped := urls.Stylesheet(string(data)); mapped != string(data) {
			data = []byte(mapped)
			f.mapped = data
		}
	}
	f.tag = fmt.Sprintf("%.12x", sha256.Sum256(data))
	if isCompressible(kind) {
		if packed := compress(data); len(packed) < len(data)*9/10 {
			f.gzipped = packed
		}
	}
	return nil
}

func (c *fileCache) forget() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries = nil
}
