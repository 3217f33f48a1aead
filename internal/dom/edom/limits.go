package edom

import "github.com/hvml-live/hvml/internal/lang/exc"

func (d *Document) isFull() bool { return d.MaxNodes > 0 && d.nodes >= d.MaxNodes }

// checkRoom fails if putting nodes into parent would pass a limit. It sets their depths on the way.
func (d *Document) checkRoom(parent *Node, nodes []*Node) error {
	count := d.nodes
	for _, root := range nodes {
		root.depth = parent.depth + 1
		for n := root; n != nil; n = n.following(root) {
			if n != root {
				n.depth = wrap(n.raw.Parent).depth + 1
			}
			count += n.weight()
			if int(n.depth) > d.MaxDepth && !n.IsText() {
				return d.tooDeep()
			}
		}
	}
	return d.checkCount(count)
}

func (d *Document) tooDeep() error {
	return exc.EDOMFailure.New("the document would nest deeper than %d (--max-nesting)", d.MaxDepth)
}

func (d *Document) checkCount(count int) error {
	if d.MaxNodes > 0 && count > d.MaxNodes {
		return exc.Limit(exc.MemoryFailure, "max-nodes", "the document would have more than %d nodes", d.MaxNodes)
	}
	return nil
}

// Size estimates the bytes that the document holds.
func (d *Document) Size() int { return d.Root().Size() }

// Size estimates the bytes that n and all below it hold.
func (n *Node) Size() int {
	const (
		nodeSize = 112
		attrSize = 48
	)
	size := 0
	for root := n; n != nil; n = n.following(root) {
		size += nodeSize*n.weight() + len(n.raw.Data) + len(n.raw.Namespace) + len(n.foldedText)
		for _, a := range n.raw.Attr {
			size += attrSize + len(a.Key) + len(a.Val)
		}
	}
	return size
}
