package value

import "fmt"

// valueSize is the bytes of a Value itself, which is an interface.
const valueSize = 16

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
		info := fmt.Sprintf("the data holds itself, or nests deeper than %d", MaxDepth)
		return size, &Exception{Name: "MaxRecursionDepth", Info: info}
	}
	return size, nil
}

func addSize(size int, v Value, limit int, w *walk) int {
	if c, ok := v.(Container); ok {
		return addMembers(size+valueSize, c, limit, w)
	}
	return size + scalarSize(v)
}

func scalarSize(v Value) int {
	switch v := v.(type) {
	case LongInt, Number:
		return valueSize
	case Bytes:
		return valueSize + len(v)
	case BigInt:
		return valueSize + v.Int.BitLen()/3 // about its decimal digits
	}
	text, _ := AsString(v)
	return valueSize + len(text)
}

// addMembers is a function of its own because Go moves the variables of its loops to the heap. In
// addSize, every scalar would pay for that.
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
