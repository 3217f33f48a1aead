package value

// MaxDepth is how deeply containers may nest. [Size] reports data that is
// deeper, as cyclic data is; the other functions here stop short in it.
const MaxDepth = 256

// A container held in many places is visited once for each, so a few small
// arrays can stand for an astronomical tree.
const maxVisits = 1 << 26

// A walk bounds one traversal.
type walk struct {
	depth, visits int
	stopped       bool
}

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
