package value

// MaxDepth is how deeply containers may nest. [Size] raises an exception for
// data that is deeper, as cyclic data is. The other functions of this package
// ignore what lies beyond that depth, so check untrusted data with Size first.
const MaxDepth = 256

// maxVisits bounds the members that one traversal visits. A container that is held in many places is
// visited once for each, so a few small arrays can stand for an astronomically large tree.
const maxVisits = 1 << 26

// A walk keeps one recursive traversal within MaxDepth and maxVisits.
type walk struct {
	depth   int
	visits  int
	stopped bool // a bound has been met, so no more containers are entered
}

// enter reports whether the traversal may go into c. If so, call leave afterwards.
func (w *walk) enter(c Container) bool {
	w.visits += 1 + c.Len()
	if w.depth >= MaxDepth || w.visits > maxVisits {
		w.stopped = true
	}
	if w.stopped {
		return false
	}
	w.depth++
	return true
}

func (w *walk) leave() { w.depth-- }
