package executor

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/interp/value"
)

// Sort orders an array or set in place, by the fields named in against or else
// by whole members; a set's unique keys are its default. A field sorts as
// numbers if the first member has a number there, and otherwise as text
// (section 2.5.9). Equal members keep their order.
func Sort(env meter.Meter, list value.Value, against []string, descending, caseless bool) error {
	members, ok := list.(interface {
		value.List
		Reorder(order []int)
	})
	if !ok {
		return exc.WrongDataType.New("only an array or a set can be sorted, not %s", list.Kind())
	}
	if set, ok := list.(*value.Set); ok && len(against) == 0 {
		against = set.Keys()
	}
	count := members.Len()
	width := max(len(against), 1)
	if err := meter.ChargeEach(env, int64(count)*int64(width), sortKeySize); err != nil {
		return err
	}
	s := &scope{env: env}
	keys := make([]sortKey, count*width) // the first member's keys, then the second's, and so on
	for i := range keys {
		v := members.At(i / width)
		if len(against) > 0 {
			v = field(v, against[i%width])
		}
		numbers := v.Kind().IsNumeric()
		if i >= width { // the first member has decided
			numbers = keys[i%width].class == numberClass
		}
		var err error
		keys[i], err = s.sortKey(v, numbers)
		if err != nil {
			return err
		}
		if err := s.adviseOfSortKey(v, numbers); err != nil {
			return err
		}
		if caseless && !numbers {
			if err := env.Charge(len(keys[i].text)); err != nil {
				return err
			}
			keys[i].text = strings.ToLower(strings.ToUpper(keys[i].text))
		}
	}
	order := sortedOrder(keys, slices.Repeat([]bool{descending}, width))
	return value.Guard(members, func() error {
		members.Reorder(order)
		return nil
	})
}

// adviseOfSortKey warns of a member that does not suit the order which the first member chose.
func (s *scope) adviseOfSortKey(v value.Value, asNumber bool) error {
	advisor := operator.AdvisorOf(s.env)
	if advisor == nil {
		return nil
	}
	v, err := s.scalar(v)
	switch {
	case err != nil:
		return err
	case asNumber:
		operator.AdviseOfNumberCast(s.env, v)
	case v.Kind().IsNumeric():
		advisor.Advise("the first member is not a number, so %s is sorted as text", value.Stringify(v))
	}
	return nil
}

// A sortKey is a value made ready to be compared many times.
type sortKey struct {
	class  uint8
	number float64
	exact  value.Value // tells apart integers that round to one number
	text   string
}

const sortKeySize = 64

// The classes of key, in their order.
const (
	nullClass = iota
	numberClass
	textClass
)

func (s *scope) sortKey(v value.Value, asNumber bool) (sortKey, error) {
	v, err := s.scalar(v)
	switch {
	case err != nil:
		return sortKey{}, err
	case !asNumber:
		return sortKey{class: textClass, text: value.Stringify(v)}, nil
	case !v.Kind().IsNumeric():
		v = value.Number(value.Numerify(v))
	}
	return sortKey{class: numberClass, number: value.Numerify(v), exact: v}, nil
}

func (k *sortKey) compare(other *sortKey) int {
	switch {
	case k.class != other.class:
		return cmp.Compare(k.class, other.class)
	case k.class != numberClass:
		return strings.Compare(k.text, other.text)
	case k.number != other.number:
		return cmp.Compare(k.number, other.number)
	}
	return value.Compare(k.exact, other.exact)
}

// sortedOrder returns the positions of rows in their sorted order. Each row
// has one key for each entry of descending.
func sortedOrder(keys []sortKey, descending []bool) []int {
	width := len(descending)
	order := make([]int, len(keys)/width)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int {
		for i, reversed := range descending {
			if c := keys[a*width+i].compare(&keys[b*width+i]); c != 0 {
				if reversed {
					return -c
				}
				return c
			}
		}
		return cmp.Compare(a, b)
	})
	return order
}
