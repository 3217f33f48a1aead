package value

import "fmt"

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

// Size estimates the bytes that a copy or the text of v takes. It stops
// counting once past limit, and raises an exception if v is cyclic or too deep.
func Size(v Value, limit int) (int, error) {
	if !v.Kind().IsContainer() {
		return scalarSize(v), nil
	}
	var w walk
	size := addSize(0, v, limit, &w)
	switch {
	case w.visits > maxVisits:
		return size, &Exception{Name: "TooLarge", Info: "the data has too many members"}
	case w.stopped:
		return size, &Exception{Name: "MaxRecursionDepth", Info: fmt.Sprintf("the data holds itself, or nests deeper than %d", MaxDepth)}
	}
	return size, nil
}

func addSize(size int, v Value, limit int, w *walk) int {
	if c, ok := v.(Container); ok {
		return addMembers(size+valueSize, c, limit, w)
	}
	return size + scalarSize(v)
}

const valueSize = 16

func scalarSize(v Value) int {
	switch v := v.(type) {
	case LongInt, Number:
		return valueSize
	case Bytes:
		return valueSize + len(v)
	case BigInt:
		return valueSize + v.Int.BitLen()/3
	}
	text, _ := AsString(v)
	return valueSize + len(text)
}

// addMembers is apart from addSize because its loops move their variables to the heap.
func addMembers(size int, c Container, limit int, w *walk) int {
	if !w.enter(c) {
		return size
	}
	defer w.leave()
	if object, ok := c.(*Object); ok {
		for key := range object.All() {
			size += len(key)
		}
	}
	for item := range c.Values() {
		size = addSize(size, item, limit, w)
		if size > limit {
			break
		}
	}
	return size
}

// Clone returns a new container with the same members.
func Clone(c Container) Container { return mapped(c, func(v Value) Value { return v }) }

// Copy returns v with all its containers copied. Native entities are shared.
func Copy(v Value) Value { return deepCopy(v, &walk{}) }

func deepCopy(v Value, w *walk) Value {
	c, ok := v.(Container)
	if !ok {
		return v
	}
	if !w.enter(c) {
		return Null
	}
	defer w.leave()
	return mapped(c, func(item Value) Value { return deepCopy(item, w) })
}

func mapped(c Container, f func(Value) Value) Container {
	switch c := c.(type) {
	case *Object:
		object := NewObject(c.Len())
		for key, item := range c.All() {
			object.Set(key, f(item))
		}
		return object
	case *Set:
		set := NewSet(c.keys, c.caseless)
		for item := range c.Values() {
			set.Add(f(item))
		}
		return set
	}
	items := make([]Value, 0, c.Len())
	for item := range c.Values() {
		items = append(items, f(item))
	}
	if c.Kind() == KindTuple {
		return NewTuple(items...)
	}
	return NewArray(items...)
}

// refill gives c the members of from, which is of the same kind.
func refill(c, from Container) {
	c.Clear()
	switch c := c.(type) {
	case *Object:
		for key, item := range from.(*Object).All() {
			c.Set(key, item)
		}
	case *Set:
		for item := range from.Values() {
			c.Add(item)
		}
	case *Array:
		c.Append(from.(*Array).items...)
	case *Tuple:
		for i, item := range from.(*Tuple).items {
			c.SetAt(i, item)
		}
	}
}
