package server

import (
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"sync"
)

// fileCache keeps each static file's ETag and compressed form until it changes.
type fileCache struct {
	mu    sync.Mutex
	facts map[string]fileFacts
	size  int
}

type fileFacts struct {
	version string // the file's time and size
	tag     string
	gzipped []byte // nil if compression does not pay
}

func (c *fileCache) about(path string, info fs.FileInfo, content io.ReadSeeker, kind string) fileFacts {
	const largestFile, largestCache, overhead = 4 << 20, 32 << 20, 512
	version := fmt.Sprintf("%x-%x", info.ModTime().UnixNano(), info.Size())
	c.mu.Lock()
	facts := c.facts[path]
	c.mu.Unlock()
	if facts.version == version {
		return facts
	}
	// A tag of the content is the same on every machine, and embedded files have no time.
	facts = fileFacts{version: version, tag: version}
	if info.Size() <= largestFile {
		data, err := io.ReadAll(content)
		if err != nil {
			return facts
		}
		facts.tag = fmt.Sprintf("%.12x", sha256.Sum256(data))
		if compresses(kind) {
			if packed := compress(data); len(packed) < len(data)*9/10 {
				facts.gzipped = packed
			}
		}
	} else if hash := sha256.New(); info.ModTime().IsZero() {
		_, _ = io.Copy(hash, content) // serving it will meet the same error
		facts.tag = fmt.Sprintf("%.12x", hash.Sum(nil))
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.size += len(facts.gzipped) + overhead
	if c.facts == nil || c.size > largestCache {
		c.facts, c.size = map[string]fileFacts{}, len(facts.gzipped)
	}
	c.facts[path] = facts
	return facts
}

func (c *fileCache) forget() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.facts = nil
}
