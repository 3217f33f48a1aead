package edit

import (
	"slices"
	"strconv"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/interp/value"
)

// Members returns a copy of a list's members. Any other value is its own only member.
func Members(v value.Value) []value.Value {
	list, ok := v.(value.List)
	if !ok {
		return []value.Value{v}
	}
	items := make([]value.Value, list.Len())
	for i := range items {
		items[i] = list.At(i)
	}
	return items
}

// Index checks an index into a list of that length. A negative one counts from the end.
func Index(length int, i int64) (int, error) {
	if i < -int64(length) || i >= int64(length) {
		return 0, exc.WithAlias(exc.BadIndex.New("there is no index %d among %d members", i, length), exc.InvalidValue)
	}
	if i < 0 {
		i += int64(length)
	}
	return int(i), nil
}

// ParseIndex is [Index] for an index that is written as text.
func ParseIndex(length int, text string) (int, error) {
	i, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0, exc.WithAlias(exc.BadIndex.New("%.40q is not an index", text), exc.InvalidValue)
	}
	return Index(length, i)
}

// NoSuchKey returns the exception for a key that an object lacks, which suggests a near one.
func NoSuchKey(object *value.Object, key string) error {
	const mostCompared = 1000
	var known []string
	if object.Len() <= mostCompared {
		known = object.Keys()
	}
	return exc.NoSuchKey.New("this object has no key %.60q%s", key, suggest.Hint(key, known))
}

// member returns what c has under a key, which for a list is an index.
func member(c value.Container, key string) (value.Value, error) {
	if object, ok := c.(*value.Object); ok {
		v, found := object.Get(key)
		if !found {
			return nil, NoSuchKey(object, key)
		}
		return v, nil
	}
	i, err := ParseIndex(c.Len(), key)
	if err != nil {
		return nil, err
	}
	return c.(value.List).At(i), nil
}

// SetMember puts v under a key, which for a list is an index. Undefined removes the member, or in a
// tuple makes it null. Call it inside [value.Guard], in case c is part of a set's member.
func SetMember(c value.Container, key string, v value.Value) error {
	if object, ok := c.(*value.Object); ok {
		if v == value.Undefined {
			object.Delete(key)
		} else {
			object.Set(key, v)
		}
		return nil
	}
	i, err := ParseIndex(c.Len(), key)
	if err != nil {
		return err
	}
	if v == value.Undefined {
		removeAt(c, i)
		return nil
	}
	switch c := c.(type) {
	case *value.Tuple:
		c.SetAt(i, v)
	case *value.Array:
		c.SetAt(i, v)
	case *value.Set:
		return c.SetAt(i, v)
	}
	return nil
}

func removeAt(list value.Container, i int) {
	switch list := list.(type) {
	case *value.Tuple:
		list.SetAt(i, value.Null)
	case *value.Array:
		list.DeleteAt(i)
	case *value.Set:
		list.DeleteAt(i)
	}
}

// Erase removes the members at some positions, or all members if no position is given, and returns
// how many it removed. It passes over a position that names nothing.
func Erase(c value.Container, positions []string) (count int, err error) {
	err = value.Guard(c, func() error {
		object, isObject := c.(*value.Object)
		switch {
		case len(positions) == 0:
			count = c.Len()
			c.Clear()
		case isObject:
			count = eraseKeys(object, positions)
		default:
			count = eraseIndexes(c, positions)
		}
		return nil
	})
	return count, err
}

func eraseKeys(object *value.Object, positions []string) (count int) {
	for _, position := range positions {
		key, marked := Key(position)
		if marked && object.Delete(key) {
			count++
		}
	}
	return count
}

func eraseIndexes(list value.Container, positions []string) (count int) {
	var indexes []int
	for _, position := range positions {
		key, _ := Key(position)
		if i, err := ParseIndex(list.Len(), key); err == nil {
			indexes = append(indexes, i)
		}
	}
	slices.Sort(indexes)
	indexes = slices.Compact(indexes)
	// Going from the end, no removal moves a member that is still to be removed.
	for _, i := range slices.Backward(indexes) {
		removeAt(list, i)
	}
	return len(indexes)
}
