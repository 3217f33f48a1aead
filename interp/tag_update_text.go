package interp

import "github.com/hvml-live/hvml/internal/dom/edom"

// setsText reports whether e is the commonest `update` of a page: on elements,
// at="textContent" with="a string with $holes", and no more.
func setsText(e *element) bool {
	return e.on != nil && (e.on.isID || e.on.selector != nil || e.on.here) && e.parent != nil &&
		displaces(e) && e.at.words[0] == "textContent" && e.with.holes != nil && len(e.children) == 0
}

// updateText runs such an `update`. Its string is written as text, and so
// becomes a value only where it must be encoded.
func (f *frame) updateText(id []byte) error {
	s := f.elem.with.holes
	values, size, err := s.push(f)
	var buffer [1]*edom.Node
	nodes := f.parent.pos
	on := f.elem.on
	switch {
	case err != nil:
	case id != nil:
		nodes = f.withID(id, buffer[:0])
	case on.selector != nil:
		_, nodes, err = f.elements(on, on.constant, buffer[:0])
	}
	var text string
	if err == nil {
		text = s.joined(values, size)
	}
	for i, d := 0, f.co.document(); err == nil && i < len(nodes); i++ {
		if i > 0 { // push has charged for one
			err = f.co.Charge(size)
		}
		n := nodes[i]
		switch {
		case err != nil:
		case n.IsText() || d.HoldsCode(n):
			err = d.InsertText(n, edom.Replace, s.shape.Fill(values))
		default:
			err = d.WriteText(n, edom.Replace, text)
		}
	}
	f.popAll(values)
	return err
}
