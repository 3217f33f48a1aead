package live

import (
	"slices"
	"strconv"

	"github.com/hvml-live/hvml/internal/dom/render"
)

// An outbox numbers batches, and keeps each until the browser has acknowledged it.
type outbox struct {
	// The batch that is being written.
	ops  []byte       // its operations as JSON, each after a comma
	page *render.Page // that the browser takes operations to be about
	// insertion comes after those operations, or is nil.
	insertion *insertion

	hasShownNamed bool  // a page has been sent for a dialog or a pane
	covered       []int // the pages that the browser has been told to keep; nil until it has been told

	// What the browser has been told of its events.
	seen     uint64 // the last that has begun
	done     uint64 // the one up to which all have finished
	finished uint64 // how many have finished, in any order

	last    uint64  // the number of the last batch
	batches []batch // those not yet acknowledged
	backlog int     // their bytes, except for a snapshot's

	// stale is set when batches were dropped. Nothing is written down until the
	// browser can be sent a snapshot.
	stale bool
	// snapshot is the number of the batch with an unacknowledged snapshot, or 0.
	snapshot uint64

	effects    []effect // those not yet acknowledged
	lastEffect uint64   // the number of the last
}

type batch struct {
	number uint64
	data   []byte
}

// Flush implements render.Renderer.
func (s *Session) Flush() {
	s.sendBatch()
	s.leaveIfIdle()
}

// sendBatch sends what has been written down. The first time, it paints the page.
func (s *Session) sendBatch() {
	if s.closed {
		return
	}
	if !s.painted {
		if s.tab() == nil {
			return // a program without a document answers with its result, when it ends
		}
		s.paint(Paint{})
		if s.tab().Doc.IsXML() { // it has no script, so no browser will connect
			s.close()
			return
		}
	}
	s.visit.Owner.Settle()
	s.writeInsertion()
	s.checkBacklog() // batches without operations add up too
	out := &s.out
	isSnapshot := out.stale
	if isSnapshot {
		// A stalled browser gets one snapshot at a time.
		if s.socket == nil || out.snapshot != 0 {
			return
		}
		s.writeSnapshot()
	}
	s.writePaneChanges()
	s.writeWindows(isSnapshot)
	done := s.in.done()
	s.writeOvertaken(isSnapshot)
	if len(out.ops) > 0 || done != out.done {
		s.send(out.finishBatch(done, isSnapshot))
	}
}

// finishBatch returns the operations so far as [number, done, operation, …], and keeps that.
func (out *outbox) finishBatch(done uint64, isSnapshot bool) []byte {
	out.last++
	out.done = done
	out.seen = max(out.seen, done)

	const roomForNumbers = 24
	data := make([]byte, 0, len(out.ops)+roomForNumbers)
	data = append(data, '[')
	data = strconv.AppendUint(data, out.last, 10)
	data = appendNumber(data, done)
	data = append(data, out.ops...)
	data = append(data, ']')

	out.batches = append(out.batches, batch{out.last, data})
	if isSnapshot {
		out.snapshot = out.last
	} else {
		out.backlog += len(data)
	}
	for i := range out.effects {
		if out.effects[i].batch == 0 {
			out.effects[i].batch = out.last
		}
	}
	out.ops = out.ops[:0]
	if cap(out.ops) > 256 {
		out.ops = nil // an idle page should hold little
	}
	return data
}

func (s *Session) send(data []byte) {
	if s.socket != nil {
		s.stats.bytesSent += uint64(len(data))
		s.registry.config.Metrics.PatchBytes.Add(float64(len(data)))
		s.socket.send(data)
	}
}

func (s *Session) checkBacklog() {
	if s.out.backlog+len(s.out.ops) > s.registry.config.MaxBacklog {
		s.registry.config.Metrics.Hit("max-backlog")
		s.dropBacklog()
	}
}

// dropBacklog gives up on the batches so far, in favour of a snapshot.
func (s *Session) dropBacklog() {
	out := &s.out
	out.ops = nil
	out.insertion = nil
	out.batches = nil
	out.backlog = 0
	out.stale = true
}

// acknowledge forgets the batches up to that number.
func (out *outbox) acknowledge(number uint64) {
	count := 0
	for ; count < len(out.batches) && out.batches[count].number <= number; count++ {
		if out.batches[count].number != out.snapshot {
			out.backlog -= len(out.batches[count].data)
		}
	}
	out.batches = slices.Delete(out.batches, 0, count)
	out.effects = slices.DeleteFunc(out.effects, func(e effect) bool { return e.batch != 0 && e.batch <= number })
	if out.snapshot <= number {
		out.snapshot = 0
	}
}

// replay sends a new socket what the browser has not had.
func (s *Session) replay(received uint64) {
	out := &s.out
	out.acknowledge(received)
	if out.stale || !out.canReplayAfter(received) {
		s.dropBacklog()
		out.snapshot = 0
	}
	for _, b := range out.batches {
		s.send(b.data)
	}
}

// canReplayAfter reports whether the kept batches bring a browser that has that one up to date.
func (out *outbox) canReplayAfter(received uint64) bool {
	if received >= out.last {
		return true
	}
	if len(out.batches) == 0 {
		return false
	}
	first := out.batches[0].number
	return first == received+1 || first == out.snapshot
}
