package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// This file has all the fast paths. A fast path is a quicker way to run one common form of element or
// expression, and the compiler chooses it by how that is written. Each function here takes the general
// way, and returns either that or a replacement.
//
// A fast path must do exactly what the general way does. To hold it to that, every file of language
// cases runs twice, once with compiler.fastPaths off. Add one only for a form that ordinary programs
// run in their loops, and say which.

// fastUpdate chooses how to run the `update` e, which is written as n.
func (c *compiler) fastUpdate(e *element, n *syntax.Element, general runFunc) runFunc {
	if !c.fastPaths || e.on == nil {
		return general
	}
	switch {
	case isOwnPosition(n.Attr("on").Value):
		return runUpdateHere
	case e.on.holes != nil && edom.IsID(e.on.holes.shape.Parts):
		return runUpdateByID
	case !onlyDisplaces(e):
		return general
	}
	position := e.at.positions[0]
	if key, _ := edit.Key(position); key != "" {
		return updateOfKey(position, c.intern(key))
	}
	return general
}

// isOwnPosition reports whether e is `$@`.
func isOwnPosition(e syntax.Expr) bool {
	variable, ok := unwrapped(e).(*syntax.Context)
	return ok && variable.Symbol == '@' && isAtLevel(variable, 1)
}

// isAtLevel reports whether a context variable is always that of the frame so many levels up.
func isAtLevel(variable *syntax.Context, level int64) bool {
	written := constantOf(variable.Level)
	return variable.Anchor == "" && written != nil && lib.Int(written) == level
}

// onlyDisplaces reports whether an `update` puts its `with` at one constant position, and does no more.
func onlyDisplaces(e *element) bool {
	hasOnePosition := e.at != nil && len(e.at.positions) == 1
	hasPlainSource := e.with != nil && e.with.operator == 0 && e.from == nil && e.by == nil && e.content == nil
	return hasOnePosition && hasPlainSource && e.to == nil && !e.has(individually)
}

// runUpdateHere is for building a list from a template, which does this for each row:
//
//	<update on $@ to "append" with $row />
//
// It makes no collection to stand for `$@`.
func runUpdateHere(f *frame) error {
	written, positions, err := f.readEdit(nil)
	if err != nil {
		return err
	}
	var buffer [1]edit.Edit
	for _, change := range written.At(positions, buffer[:0]) {
		if err := f.updateNodes(f.co.document(), f.parent.pos, change); err != nil {
			return err
		}
	}
	return nil
}

// runUpdateByID is for tables and drawings that change their items one by one:
//
//	<update on "#row-$?.id" at "attr.class" with "done" />
//
// It looks the id up without making a string or a selector of it.
func runUpdateByID(f *frame) error {
	if f.use() != nil { // A component's selectors do not reach all of the document.
		return runUpdate(f)
	}
	on := f.elem.on
	values, _, err := on.holes.push(f)
	if err != nil {
		f.popAll(values)
		return err
	}
	// What a template gives becomes part of the selector, which may then be more than an id.
	if slices.ContainsFunc(values, markup.IsTrusted) {
		selector := on.holes.shape.Fill(values)
		f.popAll(values)
		return f.update(selector)
	}
	var textBuffer [64]byte
	selector := markup.AppendText(textBuffer[:0], on.holes.shape.Parts, values)
	f.popAll(values)

	written, positions, err := f.readEdit(nil)
	if err != nil {
		return err
	}
	d := f.co.document()
	var editBuffer [1]edit.Edit
	for _, change := range written.At(positions, editBuffer[:0]) {
		var nodeBuffer [1]*edom.Node
		nodes := nodeBuffer[:0]
		if d != nil {
			nodes = d.ByID(string(selector[len("#"):]), nodes)
			if len(nodes) == 0 {
				f.warnOfNoMatch(on, string(selector))
			}
		}
		if err := f.updateNodes(d, nodes, change); err != nil {
			return err
		}
	}
	return nil
}

// updateOfKey is for the usual way to change a program's state, or a field of each record:
//
//	<update on $view at ".newest" with $?.id />
//
// If the target turns out to be an object, it sets the key without making a list of edits.
func updateOfKey(position, key string) runFunc {
	return func(f *frame) error {
		target, err := f.elem.on.eval(f)
		if err != nil {
			return err
		}
		object, ok := target.(*value.Object)
		if !ok {
			return f.update(target)
		}
		v, err := f.elem.with.eval(f)
		if err != nil {
			return err
		}
		v, err = f.expanded(v)
		if err != nil {
			return err
		}
		f.result = object
		if err := f.co.Charge(edit.Cost(position, v)); err != nil {
			return err
		}
		return value.Guard(object, func() error { return edit.SetMember(object, key, v) })
	}
}

// fastVariable is for a static variable such as $rows, which is what most names are. It passes over the
// other kinds of variable while the coroutine has none that could have the name.
func (c *compiler) fastVariable(v *variable, general expr) expr {
	if !c.fastPaths {
		return general
	}
	return v.read
}

// fastContext is for `$?`, the item of nearly every loop and handler, and for `$0<`, the counter in
// <iterate on 0 onlyif $L.lt($0<, 10) …>. It goes straight to the frame's field.
func (c *compiler) fastContext(e *syntax.Context, general expr) expr {
	switch {
	case !c.fastPaths:
		return general
	case e.Symbol == '?' && isAtLevel(e, 1):
		return func(f *frame) (value.Value, error) {
			if f.parent == nil {
				return general(f)
			}
			return f.parent.readResult(), nil
		}
	case e.Symbol == '<' && isAtLevel(e, 0):
		return func(f *frame) (value.Value, error) {
			if f.input == nil {
				return general(f)
			}
			return f.input, nil
		}
	}
	return general
}

// fastKey is for reading a field of a record, as templates do with $?.title. If the whole turns out to
// be an object with data under that key, nothing else need be asked of it.
func (c *compiler) fastKey(m *memberExpr, general expr) expr {
	if !c.fastPaths || !m.isNamed || m.arguments != nil {
		return general
	}
	return func(f *frame) (value.Value, error) {
		whole, err := m.whole(f)
		if err != nil {
			return nil, err
		}
		if object, ok := whole.(*value.Object); ok && f.co.tracking == nil {
			v, found := object.Get(m.name)
			if found && v.Kind() < value.KindDynamic {
				return v, nil
			}
		}
		return m.evalIn(f, whole)
	}
}

// fastMethod is for any use of the library, such as $STR.join(…). It finds the method while compiling,
// and uses that for as long as no variable of the program could be hiding the library's.
func (c *compiler) fastMethod(e *syntax.Member, arguments *argumentList, general expr) expr {
	name, isNamed := syntax.Constant(e.Key)
	variable, table := c.libraryVariable(e.Of)
	if !c.fastPaths || !isNamed || table == nil {
		return general
	}
	method, found := table.Property(name)
	if !found {
		return general
	}
	at := c.placeOf(e)
	bit := nameBit(variable)
	shortcut := shortcutOf(table, name, arguments)
	if shortcut == nil {
		return func(f *frame) (value.Value, error) {
			if f.co.mayHide(bit) {
				return general(f)
			}
			return f.invoke(at, table, method, arguments)
		}
	}
	return func(f *frame) (value.Value, error) {
		if f.co.mayHide(bit) {
			return general(f)
		}
		args, err := f.pushAll(arguments.args)
		var v value.Value
		if err == nil {
			v = shortcut(args[0], args[1])
			if v == nil {
				v, err = f.invokeWith(at, table, method, args, false)
			}
		}
		f.popAll(args)
		return v, err
	}
}

// shortcutOf is for comparisons such as $L.lt($0<, 10), which programs for other interpreters test on
// every turn of a loop. It returns the method's shortcut if this call can use it, or else nil.
func shortcutOf(table *lib.Table, name string, arguments *argumentList) operator.Shortcut {
	method := getterOf(table, name)
	if method == nil || arguments == nil || arguments.setter || len(arguments.args) != 2 {
		return nil
	}
	return method.Shortcut
}

// fastBinary is for counting and comparing, as in (count + 1) and (price > 100). If both operands turn
// out to be ordinary numbers, it computes the result without looking at the other types.
func (c *compiler) fastBinary(b *binaryExpr, general expr) expr {
	shortcut := operator.ShortcutFor(b.operator)
	if !c.fastPaths || shortcut == nil {
		return general
	}
	return func(f *frame) (value.Value, error) {
		left, err := b.left(f)
		if err != nil {
			return nil, err
		}
		right, err := b.right(f)
		if err != nil {
			return nil, err
		}
		if v := shortcut(left, right); v != nil {
			return v, nil
		}
		return b.compute(f, left, right)
	}
}
