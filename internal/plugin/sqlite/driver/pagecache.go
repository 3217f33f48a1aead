package driver

import (
	"unsafe"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// A pageCache holds the pages of one database of one DB, as sqlite3_pcache_methods2
// describes. SQLite's own lets DBs take each other's pages, so that a session
// would pay for the scans of others.
type pageCache struct {
	pageSize, extraSize int32 // SQLite keeps some bytes of its own with each page
	purgeable           bool  // false for a database in memory, whose pages are all there is
	capacity            int   // in pages; pinned ones may exceed it

	pages    map[uint32]*page // by key, which is the page's number
	highest  uint32           // no key is higher
	unpinned page             // the head of a ring of the pages that SQLite is not using, oldest first
}

// A page is pinned while SQLite uses it, and may otherwise be reused for another key.
type page struct {
	block          uintptr // a pageHead, the page, and SQLite's extra bytes
	previous, next *page   // nil while it is pinned
}

// A pageHead is what SQLite gets for a page. The key leads from it back to the page.
type pageHead struct {
	sqlite3.Tsqlite3_pcache_page
	key uint32
}

const pageHeadSize = 24

func (p *page) head() *pageHead { return at[pageHead](p.block) }

func (p *page) pin() {
	if p.next != nil {
		p.previous.next, p.next.previous = p.next, p.previous
		p.previous, p.next = nil, nil
	}
}

func newPageCache(tls *libc.TLS, pageSize, extraSize, purgeable int32) uintptr {
	c := &pageCache{pageSize: pageSize, extraSize: extraSize, purgeable: purgeable != 0}
	c.pages = map[uint32]*page{}
	c.unpinned.previous, c.unpinned.next = &c.unpinned, &c.unpinned
	dbOf(tls).caches[c] = true
	return uintptr(unsafe.Pointer(c))
}

// These say how hard fetch should try to make a page that is missing. Any other value is as hard as it can.
const (
	createNever  = 0
	createIfEasy = 1
)

// fetch returns a pinned page, or 0.
func (c *pageCache) fetch(tls *libc.TLS, key uint32, effort int32) uintptr {
	p := c.pages[key]
	if p != nil {
		p.pin()
		return p.block
	}
	full := c.purgeable && len(c.pages) >= c.capacity
	switch {
	case effort == createNever:
		return 0
	case full && c.unpinned.next != &c.unpinned:
		p = c.unpinned.next
		c.remove(p)
	case full && effort == createIfEasy: // SQLite writes out a changed page, and asks again
		return 0
	default:
		p = &page{block: allocate(tls, pageHeadSize+c.pageSize+c.extraSize)}
		if p.block == 0 {
			return 0
		}
	}
	head := p.head()
	head.FpBuf = p.block + pageHeadSize
	head.FpExtra = head.FpBuf + uintptr(c.pageSize)
	*at[uintptr](head.FpExtra) = 0 // by which SQLite knows a new page
	c.add(p, key)
	return p.block
}

func (c *pageCache) add(p *page, key uint32) {
	p.head().key = key
	c.pages[key] = p
	c.highest = max(c.highest, key)
}

func (c *pageCache) remove(p *page) {
	p.pin()
	delete(c.pages, p.head().key)
}

// discard frees a page, unless it is nil.
func (c *pageCache) discard(tls *libc.TLS, p *page) {
	if p != nil {
		c.remove(p)
		release(tls, p.block)
	}
}

func (c *pageCache) unpin(tls *libc.TLS, block uintptr, discard bool) {
	p := c.pages[at[pageHead](block).key]
	if discard || c.purgeable && len(c.pages) > c.capacity {
		c.discard(tls, p)
		return
	}
	p.previous, p.next = c.unpinned.previous, &c.unpinned
	p.previous.next, p.next.previous = p, p
}

func (c *pageCache) rekey(tls *libc.TLS, from, to uint32) {
	p := c.pages[from]
	delete(c.pages, from)
	c.discard(tls, c.pages[to])
	c.add(p, to)
}

// truncate discards the pages from a key up. Every commit calls it, and there are
// usually none, so it walks the keys or the map, whichever is shorter.
func (c *pageCache) truncate(tls *libc.TLS, from uint32) {
	switch {
	case from > c.highest:
		return
	case uint64(c.highest-from) < uint64(len(c.pages)):
		for offset := range c.highest - from + 1 {
			c.discard(tls, c.pages[from+offset])
		}
	default:
		for key, p := range c.pages {
			if key >= from {
				c.discard(tls, p)
			}
		}
	}
	c.highest = max(from, 1) - 1
}

// shrink discards the oldest unpinned pages until no more than most are left.
func (c *pageCache) shrink(tls *libc.TLS, most int) {
	for c.purgeable && len(c.pages) > most && c.unpinned.next != &c.unpinned {
		c.discard(tls, c.unpinned.next)
	}
}

func pageCacheMethods() sqlite3.Tsqlite3_pcache_methods2 {
	return sqlite3.Tsqlite3_pcache_methods2{
		FiVersion: 1,
		FxCreate:  callback(newPageCache),
		FxCachesize: callback(func(tls *libc.TLS, cache uintptr, most int32) {
			c := at[pageCache](cache)
			c.capacity = int(most)
			c.shrink(tls, c.capacity)
		}),
		FxPagecount: callback(func(_ *libc.TLS, c uintptr) int32 { return int32(len(at[pageCache](c).pages)) }),
		FxFetch: callback(func(tls *libc.TLS, c uintptr, key uint32, effort int32) uintptr {
			return at[pageCache](c).fetch(tls, key, effort)
		}),
		FxUnpin: callback(func(tls *libc.TLS, c, block uintptr, discard int32) {
			at[pageCache](c).unpin(tls, block, discard != 0)
		}),
		FxRekey: callback(func(tls *libc.TLS, c, _ uintptr, from, to uint32) {
			at[pageCache](c).rekey(tls, from, to)
		}),
		FxTruncate: callback(func(tls *libc.TLS, c uintptr, from uint32) { at[pageCache](c).truncate(tls, from) }),
		FxShrink:   callback(func(tls *libc.TLS, c uintptr) { at[pageCache](c).shrink(tls, 0) }),
		FxDestroy: callback(func(tls *libc.TLS, cache uintptr) {
			c := at[pageCache](cache)
			c.truncate(tls, 0)
			delete(dbOf(tls).caches, c)
		}),
	}
}
