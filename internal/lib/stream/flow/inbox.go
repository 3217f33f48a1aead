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

// glance is how long a Take that must not wait gives a new fetch to bring what
// the system already holds.
const glance = 10 * time.Millisecond

// Inbox holds what has been fetched from a source that blocks (bytes,
// connections or datagrams) until the program takes it. It fetches only on
// demand, and what a coroutine was waiting for when it ended stays here.
type Inbox[T any] struct {
	// Fetch waits for more items. Closing the source must end the wait.
	Fetch func() ([]T, error)
	// Stored marks a file or buffer: it never makes anyone wait for long, and
	// may have grown since its end was seen.
	Stored bool
	// Lookahead is how many items may be fetched in search of the source's end
	// while no observer takes them.
	Lookahead int
	// Discard, if set, releases an item that nobody will take.
	Discard func(T)

	source sync.Mutex // held by a fetch until its items are here

	mu       sync.Mutex
	changed  signal
	items    []T // those before head have been taken
	head     int
	edits    int   // counts the changes to the front of the items
	err      error // what follows the items
	fetching bool
	starved  bool // the items are too few for the last Take
	readers  int  // observers that are told when there is something to take
}

// Want says how many of the held items to take, or that they are too few. The
// first seen of them are as they were at its last call. If final, no more will
// come.
type Want[T any] func(held []T, seen int, final bool) (n int, enough bool)

// One wants a single item.
func One[T any](held []T, _ int, _ bool) (int, bool) { return 1, len(held) > 0 }

// Take removes the items that want asks for, which stay valid until the inbox
// is next used. If they never come, it returns the source's error.
func (in *Inbox[T]) Take(c *lib.Call, wait bool, want Want[T]) ([]T, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.Stored && errors.Is(in.err, io.EOF) {
		in.err = nil
	}
	for seen := 0; ; {
		held := in.held()
		if n, enough := want(held, seen, in.err != nil); enough {
			in.head += n
			if n > 0 {
				in.edited()
			}
			return held[:n], nil
		}
		if in.err != nil {
			in.starved = true
			in.changed.notify()
			return nil, in.err
		}
		in.starved = true
		edits, fresh := in.edits, in.fetch() && in.readers == 0
		more := in.changed.next()
		in.mu.Unlock()
		err := in.await(c, more, len(held)-seen, wait, fresh)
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

// await charges for what has been gained, which a peer may make endless, and waits for more.
func (in *Inbox[T]) await(c *lib.Call, more <-chan struct{}, gained int, wait, fresh bool) error {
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
	case fresh:
		select {
		case <-more:
			return nil
		case <-time.After(glance):
		}
	}
	return ErrAgain
}

func (in *Inbox[T]) held() []T { return in.items[in.head:] }

func (in *Inbox[T]) edited() {
	if in.head == len(in.items) {
		in.items, in.head = nil, 0
	}
	in.edits++
	in.starved = false
	in.changed.notify()
}

// fetch starts a fetch unless one is under way.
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
		in.items, in.head, in.err = append(in.held(), items...), 0, err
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
		room := len(items) + len(in.held())
		in.items, in.head = slices.Concat(make([]T, room), in.held()), room
	}
	in.head -= len(items)
	copy(in.held(), items)
	in.edited()
	return nil
}

// Reset forgets what is held, and runs move, which is told how much that was,
// with the source to itself. It is for a stored source, and may block.
func (in *Inbox[T]) Reset(move func(forgotten int) error) error {
	in.source.Lock()
	defer in.source.Unlock()
	in.mu.Lock()
	if errors.Is(in.err, ErrClosed) {
		in.mu.Unlock()
		return ErrClosed
	}
	forgotten := len(in.held())
	in.head, in.err = len(in.items), nil
	in.edited()
	in.mu.Unlock()
	return move(forgotten)
}

// Close ends every Take and Watch. The caller closes the source.
func (in *Inbox[T]) Close() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.discard(in.held())
	in.head, in.err = len(in.items), ErrClosed
	in.edited()
}

func (in *Inbox[T]) discard(items []T) {
	if in.Discard != nil {
		for _, item := range items {
			in.Discard(item)
		}
	}
}
