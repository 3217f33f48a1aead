package value

import (
	"iter"
	"slices"
)

// indexedFrom is the number of fields at which an object gets an index. For fewer, a scan is faster.
const indexedFrom = 20

// Object maps strings to values, in the order in which the keys were added.
type Object struct {
	watched
	fields []field        // in order; a deleted field leaves a gap, until compact closes it
	index  map[string]int // where each key is in fields; nil while there are few
	count  int            // the fields that are not gaps
}

type field struct {
	key   string
	value Value // nil if the field has been deleted
}

// NewObject returns an empty object with room for size fields.
func NewObject(size int) *Object {
	const smallSize = 2
	if size == 0 || size > smallSize {
		return &Object{fields: make([]field, 0, size)}
	}
	// Arguments and pairs are made by the thousand, so a small object and its fields share one allocation.
	small := new(struct {
		Object
		room [smallSize]field
	})
	small.fields = small.room[:0]
	return &small.Object
}

func (*Object) Kind() Kind { return KindObject }

// Len returns the number of fields.
func (o *Object) Len() int { return o.count }

// find returns where key is in fields, or -1.
func (o *Object) find(key string) int {
	if o.index != nil {
		if i, ok := o.index[key]; ok {
			return i
		}
		return -1
	}
	for i := range o.fields {
		if f := &o.fields[i]; f.key == key && f.value != nil {
			return i
		}
	}
	return -1
}

// Get returns the value under key, or Undefined and false.
func (o *Object) Get(key string) (Value, bool) {
	if i := o.find(key); i >= 0 {
		return o.fields[i].value, true
	}
	return Undefined, false
}

// Set adds or replaces a field.
func (o *Object) Set(key string, v Value) {
	if i := o.find(key); i >= 0 {
		o.fields[i].value = v
		o.changed(Change{Event: modified, Key: key})
		return
	}
	old := o.fields
	o.fields = append(o.fields, field{key, v})
	if len(old) == cap(old) {
		// The fields have moved. If they were in the room that NewObject made, that memory lasts as
		// long as the object, and must not keep their old values alive.
		clear(old)
	}
	o.count++
	if o.index != nil {
		o.index[key] = len(o.fields) - 1
	} else if len(o.fields) >= indexedFrom {
		o.compact()
	}
	o.changed(Change{Event: inflated, Key: key})
}

// Delete removes a field and reports whether it was there.
func (o *Object) Delete(key string) bool {
	i := o.find(key)
	if i < 0 {
		o.deletedAbsent(key)
		return false
	}
	o.fields[i] = field{}
	delete(o.index, key)
	o.count--
	if o.count < len(o.fields)/2 {
		o.compact()
	}
	o.changed(Change{Event: deflated, Key: key})
	return true
}

// WatchAbsentDeletes calls f when Delete is given a key that the object lacks. That is
// no change, but it matters if the object is a copy of data that is kept elsewhere.
func (o *Object) WatchAbsentDeletes(f func(key string)) (stop func()) {
	return o.start(&watch{notify: func(Change) {}, absent: f})
}

func (o *Object) deletedAbsent(key string) {
	if o.watches == nil {
		return
	}
	for _, entry := range o.watches.entries {
		if entry.absent != nil {
			entry.absent(key)
		}
	}
}

// compact drops deleted fields and rebuilds the index.
func (o *Object) compact() {
	o.fields = slices.DeleteFunc(o.fields, func(f field) bool { return f.value == nil })
	o.index = nil
	if len(o.fields) >= indexedFrom {
		o.index = make(map[string]int, len(o.fields))
		for i, f := range o.fields {
			o.index[f.key] = i
		}
	}
}

// Clear removes every field.
func (o *Object) Clear() {
	old := o.fields
	o.fields = nil
	o.index = nil
	o.count = 0
	for _, f := range old {
		if f.value != nil {
			o.changed(Change{Event: deflated, Key: f.key})
		}
	}
	clear(old)
}

// All yields the fields in order.
func (o *Object) All() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		for i := 0; i < len(o.fields); i++ {
			if f := o.fields[i]; f.value != nil && !yield(f.key, f.value) {
				return
			}
		}
	}
}

// Keys returns the keys in order, in a new slice.
func (o *Object) Keys() []string {
	keys := make([]string, 0, o.count)
	for key := range o.All() {
		keys = append(keys, key)
	}
	return keys
}

// Values yields the fields' values in order.
func (o *Object) Values() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for _, v := range o.All() {
			if !yield(v) {
				return
			}
		}
	}
}
