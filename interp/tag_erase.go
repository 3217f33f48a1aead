package interp

import (
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// runErase has the number of things that it removed as its result.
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
		count, err = edit.Erase(target, positions)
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

// eraseElements removes parts of elements, or with no positions the elements themselves. Null has none.
func (f *frame) eraseElements(target value.Value, positions []string) (count int, err error) {
	if target == value.Null {
		return 0, nil
	}
	if !namesElements(target) {
		err := exc.WrongDataType.New("<%s> does not apply to %s", f.elem.tag, article(target))
		return 0, f.raise(f.elem.on.place, err)
	}
	d, nodes, err := f.elements(f.elem.on, target, nil)
	if err != nil {
		return 0, err
	}
	if f.co.drawing != nil && d == f.co.document() {
		return 0, errCannotUndo(f.elem)
	}
	if len(positions) == 0 {
		for _, n := range nodes {
			if err := d.Remove(n); err != nil {
				return 0, err
			}
		}
		return len(nodes), nil
	}
	for _, position := range positions {
		p, err := parseAspect(position)
		if err != nil {
			return 0, f.raise(f.elem.at.place, err)
		}
		for _, n := range nodes {
			if _, has := n.Attr(p.name); has || p.kind != "attr" {
				count++
			}
			if err := f.eraseAspect(d, n, p); err != nil {
				return 0, err
			}
		}
	}
	return count, nil
}

func (f *frame) eraseAspect(d *edom.Document, n *edom.Node, p aspect) error {
	if p.name != "" {
		return f.updateNode(d, n, p, edit.Edit{Action: edit.Remove})
	}
	return d.InsertText(n, edom.Replace, value.String(""))
}

// runClear has true as its result, or under `silently` false if it failed.
func runClear(f *frame) error {
	target, err := f.required(f.elem.on, "on")
	if err != nil {
		return err
	}
	switch target := target.(type) {
	case value.Container:
		_, err = edit.Erase(target, nil)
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
