package live

import (
	"slices"
	"strconv"

	"github.com/hvml-live/hvml/internal/dom/render"
)

// An outbox numbers batches, and keeps each until the browser has acknowledged it.
type outbox struct {
	ops      []byte       // of the batch being written
	page     *render.Page // that the last operation was on
	seen     uint64       // the last event that the browser was told has begun
	done     uint64       // the last that it was told has finished
	finished uint64       // how many it was told have, in any order
	last     uint64       // the last batch
	batches  []batch      // not yet acknowledged
	backlog  int          // their bytes, but for a snapshot's
	effects  []effect

	// stale is set when batches were dropped, so the browser needs a snapshot.
	stale bool
	// snapshot is the batch of one that has not been acknowledged, or 0.
	snapshot   uint64
	lastEffect uint64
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

func (s *Session) sendBatch() {
	switch {
	case s.closed:
		return
	case !s.painted && s.tab() == nil:
		return // a program without a document answers with its result
	case !s.painted:
		s.paint(Paint{})
		if s.tab().Doc.IsXML() {
			s.close()
			return
		}
	}
	s.visit.Owner.Settle()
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
	done := s.in.done()
	s.writeOvertaken(isSnapshot)
	if len(out.ops) == 0 && done == out.done {
		return
	}
	out.last, out.done, out.seen = out.last+1, done, max(out.seen, done)
	data := strconv.AppendUint(append(make([]byte, 0, len(out.ops)+24), '['), out.last, 10)
	data = append(append(appendNumber(data, done), out.ops...), ']')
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
	s.send(data)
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

func (s *Session) dropBacklog() {
	out := &s.out
	out.ops, out.batches, out.backlog, out.stale = nil, nil, 0, true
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
	if out.stale || received < out.last && (len(out.batches) == 0 || out.batches[0].number != received+1 && out.batches[0].number != out.snapshot) {
		s.dropBacklog()
		out.snapshot = 0
	}
	for _, b := range out.batches {
		s.send(b.data)
	}
}
