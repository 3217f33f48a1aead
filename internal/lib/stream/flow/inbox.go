package flow

import (
	"errors"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
)

// ErrAgain says that a Take would have had to wait.
var ErrAgain = exc.Again.New("nothing has arrived yet")

// ErrClosed says that the program has closed what it now uses.
var ErrClosed = exc.EntityGone.New("it has been closed")

// nonblockWait is how long a Take that must not wait still gives a fetch that it
// has just started. The system may hold data already, and the fetch's goroutine
// needs a moment to bring it.
const nonblockWait = 10 * time.Millisecond

// Inbox holds what has been fetched from a source that blocks (bytes,
// connections or datagrams) until the program takes it. It fetches only on
// demand, on a goroutine of its own. If a coroutine ends while it waits, what
// then arrives stays here for the next.
//
// Set the exported fields before the first use. Take is for the runner; any
// goroutine may call the other methods.
type Inbox[T any] struct {
	// Fetch waits for more items. Closing the source must end the wait.
	Fetch func() ([]T, error)
	// Stored marks a file or buffer: it never makes anyone wait for long, and
	// may have grown since its end was seen.
	Stored bool
	// Lookahead is how many items may be fetched for an observer that only wants
	// to hear of the source's end, which cannot be seen without reading up to it.
	Lookahead int
	// Discard, if set, releases an item that nobody will take.
	Discard func(T)

	// source is held by a fetch until its items are here, and by Reset. Lock it before mu.
	source sync.Mutex

	mu       sync.Mutex // guards the rest
	changed  signal
	items    []T   // fetched; those from head on are *held*
	head     int   // how many of items have been taken
	edits    int   // counts changes at the front, after which a waiting Take must look afresh
	err      error // what follows the items: io.EOF, a failure or ErrClosed
	fetching bool  // a fetch is under way
	starved  bool  // the last Take wanted more than is held, so observers are not told of it again
	readers  int   // observers that are told when there is something to take
}

// Want says how many of the held items to take, or that they are too few. Take
// calls it again whenever more have arrived. held[:seen] is what it was shown
// the last time, so it need not search those again. If final, no more will come.
type Want[T any] func(held []T, seen int, final bool) (n int, enough bool)

// One wants a single item.
func One[T any](held []T, _ int, _ bool) (int, bool) { return 1, len(held) > 0 }

// Take removes the items that want asks for, which stay valid until the inbox
// is next used. If they never come, it returns the source's error.
func (in *Inbox[T]) Take(c *lib.Call, wait bool, want Want[T]) ([]T, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.Stored && errors.Is(in.err, io.EOF) {
		in.err = nil // the file may have grown
	}
	seen := 0
	for {
		held := in.held()
		if n, enough := want(held, seen, in.err != nil); enough {
			in.head += n
			if n > 0 {
				in.edited()
			}
			return held[:n], nil
		}
		in.starved = true
		if in.err != nil {
			in.changed.notify()
			return nil, in.err
		}
		edits := in.edits
		// With an observer, fetches run all the time, and a new one has nothing to catch up on.
		justStarted := in.fetch() && in.readers == 0
		more := in.changed.next()
		in.mu.Unlock()
		err := in.await(c, more, len(held)-seen, wait, justStarted)
		in.mu.Lock()
		if err != nil {
			return nil, err
		}
		seen = len(held)
		if in.edits != edits {
			seen = 0
		}
	}
}

// await waits for more items, or returns ErrAgain. It first charges for those
// gained since the last wait, because a peer could send one endless line.
func (in *Inbox[T]) await(c *lib.Call, more <-chan struct{}, gained int, wait, justStarted bool) error {
	if err := c.Charge(gained); err != nil {
		return err
	}
	if err := c.Step(); err != nil {
		return err
	}
	switch {
	case in.Stored:
		return WaitQuick(c, more)
	case wait:
		return Wait(c, more)
	case justStarted:
		select {
		case <-more:
			return nil
		case <-time.After(nonblockWait):
		}
	}
	return ErrAgain
}

func (in *Inbox[T]) held() []T { return in.items[in.head:] }

// edited follows every change at the front of the held items. The caller holds mu.
func (in *Inbox[T]) edited() {
	if in.head == len(in.items) {
		in.items = nil
		in.head = 0
	}
	in.edits++
	in.starved = false
	in.changed.notify()
}

// fetch starts a fetch unless one is under way. The caller holds mu.
func (in *Inbox[T]) fetch() (started bool) {
	if in.fetching {
		return false
	}
	in.fetching = true
	go func() {
		in.source.Lock()
		defer in.source.Unlock()
		items, err := in.Fetch()
		in.mu.Lock()
		defer in.mu.Unlock()
		in.fetching = false
		if errors.Is(in.err, ErrClosed) {
			in.discard(items)
			return
		}
		in.items = append(in.held(), items...)
		in.head = 0
		in.err = err
		in.starved = in.starved && len(items) == 0
		in.changed.notify()
	}()
	return true
}

// Capacity returns how many items the inbox keeps memory for.
func (in *Inbox[T]) Capacity() int {
	in.mu.Lock()
	defer in.mu.Unlock()
	return cap(in.items)
}

// Drop removes up to n of the items held.
func (in *Inbox[T]) Drop(n int) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.head += min(n, len(in.held()))
	in.edited()
}

// Unread puts items in front of those held.
func (in *Inbox[T]) Unread(items []T) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	if errors.Is(in.err, ErrClosed) {
		return ErrClosed
	}
	if in.head < len(items) {
		// More room than is needed now, so that many small Unreads do not each copy everything.
		room := len(items) + len(in.held())
		in.items = slices.Concat(make([]T, room), in.held())
		in.head = room
	}
	in.head -= len(items)
	copy(in.held(), items)
	in.edited()
	return nil
}

// Reset forgets what is held, and then runs move while no fetch can. It is for
// seeking or writing in a stored source: move is told how many items had been
// read ahead. It may block.
func (in *Inbox[T]) Reset(move func(forgotten int) error) error {
	in.source.Lock()
	defer in.source.Unlock()
	in.mu.Lock()
	if errors.Is(in.err, ErrClosed) {
		in.mu.Unlock()
		return ErrClosed
	}
	forgotten := len(in.held())
	in.head = len(in.items)
	in.err = nil
	in.edited()
	in.mu.Unlock()
	return move(forgotten)
}

// Close ends every Take and Watch. The caller closes the source.
func (in *Inbox[T]) Close() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.discard(in.held())
	in.head = len(in.items)
	in.err = ErrClosed
	in.edited()
}

func (in *Inbox[T]) discard(items []T) {
	if in.Discard != nil {
		for _, item := range items {
			in.Discard(item)
		}
	}
}
