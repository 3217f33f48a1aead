package executor

import "github.com/hvml-live/hvml/interp/value"

// Collection is zero or more document nodes, each itself a Collection of one.
type Collection interface {
	value.Value
	Nodes() []value.Value
}

// Node is a document node seen as data (section 2.1.17).
type Node interface {
	// Field returns "tag", "attr", "children", "content", "textContent" or
	// "parent" of the first node. The tag of a text node is "txt".
	Field(name string) (value.Value, bool)
}

// field returns a field of an object or node, or Undefined.
func field(v value.Value, name string) value.Value {
	var found value.Value
	var ok bool
	switch v := v.(type) {
	case *value.Object:
		found, ok = v.Get(name)
	case Node:
		found, ok = v.Field(name)
	}
	if !ok {
		return value.Undefined
	}
	return found
}

// same reports whether a and b are the same node. Each look at a node gives a new value, so == is not enough.
func same(a, b value.Value) bool {
	node, ok := a.(interface{ Same(value.Value) bool })
	return a == b || ok && node.Same(b)
}

func isText(v value.Value) bool {
	tag, _ := value.AsString(field(v, "tag"))
	return tag == "txt"
}

// asObject returns an object itself, and a node as the object that stands for it.
func asObject(v value.Value) (*value.Object, bool) {
	node, ok := v.(Node)
	if !ok {
		object, ok := v.(*value.Object)
		return object, ok
	}
	object := value.NewObject(4)
	for _, name := range []string{"tag", "attr", "content", "children"} {
		if name == "content" && !isText(v) {
			continue
		}
		if found, ok := node.Field(name); ok {
			object.Set(name, found)
		}
	}
	return object, true
}
