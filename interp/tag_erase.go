package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

func runErase(f *frame) error {
	target, err := f.required(f.elem.on, "on")
	if err != nil {
		return err
	}
	positions, err := f.positions(target, nil)
	if err != nil {
		return err
	}
	count := 0
	switch target := target.(type) {
	case value.Container:
		err = value.Guard(target, func() (err error) {
			count, err = eraseMembers(target, positions)
			return err
		})
	case value.Editable:
		var position string
		position, err = f.elem.at.text(f)
		if err == nil {
			count, err = target.Erase(f.co, position)
		}
	default:
		count, err = f.eraseElements(target, positions)
	}
	return f.setResult(value.ULongInt(count), err)
}

// eraseMembers passes over positions that are not there.
func eraseMembers(c value.Container, positions []string) (count int, err error) {
	if len(positions) == 0 {
		count = c.Len()
		c.Clear()
		return count, nil
	}
	var indexes []int
	for _, position := range positions {
		key, marked := keyOf(position)
		if object, ok := c.(*value.Object); ok {
			if marked && object.Delete(key) {
				count++
			}
		} else if i, err := indexIn(c.Len(), value.String(key)); err == nil {
			indexes = append(indexes, i)
		}
	}
	slices.Sort(indexes)
	for _, i := range slices.Backward(slices.Compact(indexes)) {
		if err := setMember(c, value.Stringify(value.LongInt(i)), value.Undefined); err != nil {
			return count, err
		}
		count++
	}
	return count, nil
}

func (f *frame) targetElements(target value.Value) (*edom.Document, []*edom.Node, error) {
	if !namesElements(target) {
		return nil, nil, f.raise(f.elem.on.place, exc.WrongDataType.New("<%s> does not apply to %s", f.elem.tag, article(target)))
	}
	return f.elements(f.elem.on, target, nil)
}

func (f *frame) eraseElements(target value.Value, positions []string) (count int, err error) {
	d, nodes, err := f.targetElements(target)
	for i := 0; err == nil && len(positions) == 0 && i < len(nodes); i++ {
		count, err = count+1, d.Remove(nodes[i])
	}
	for i := 0; err == nil && i < len(positions); i++ {
		var p part
		p, err = parsePart(positions[i])
		if err != nil {
			return 0, f.raise(f.elem.at.place, err)
		}
		for _, n := range nodes {
			if _, has := n.Attr(p.name); has || p.kind != "attr" {
				count++
			}
			if p.name != "" {
				err = f.updateAttribute(d, n, p, &edit{action: "remove"})
			} else {
				err = d.InsertText(n, edom.Replace, value.String(""))
			}
		}
	}
	return count, err
}

func runClear(f *frame) error {
	target, err := f.required(f.elem.on, "on")
	if err != nil {
		return err
	}
	switch target := target.(type) {
	case value.Container:
		err = value.Guard(target, func() error {
			target.Clear()
			return nil
		})
	case value.Editable:
		err = target.Clear(f.co)
	default:
		_, err = f.eraseElements(target, []string{"content"})
	}
	if err != nil && f.silently && exc.Ignorable(err) {
		return f.setResult(value.False, nil)
	}
	return f.setResult(value.True, err)
}
