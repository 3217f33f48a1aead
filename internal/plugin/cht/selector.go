package cht

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func filtered(of, test expr) expr {
	return func(c context) (value.Value, error) {
		kept := value.NewArray()
		err := c.each(of, func(c context) error {
			v, err := test(c)
			if err == nil && value.Booleanize(v) {
				kept.Append(c.input)
			}
			return err
		})
		return kept, err
	}
}

type sortKey struct {
	value      expr
	descending bool
}

func sorted(of expr, keys []sortKey) expr {
	type row struct {
		item value.Value
		keys []value.Value
	}
	var ranks []expr
	for _, key := range keys {
		ranks = append(ranks, rank(key.value))
	}
	return func(c context) (value.Value, error) {
		var rows []row
		err := c.each(of, func(c context) error {
			values, err := evalAll(c, ranks)
			rows = append(rows, row{c.input, values})
			return err
		})
		if err != nil {
			return nil, err
		}
		slices.SortStableFunc(rows, func(a, b row) int {
			for i, key := range keys {
				if order := compareRanks(a.keys[i], b.keys[i]); order != 0 && key.descending {
					return -order
				} else if order != 0 {
					return order
				}
			}
			return 0
		})
		items := value.NewArray()
		for _, r := range rows {
			items.Append(r.item)
		}
		return items, nil
	}
}

// rank checks that a key can be ordered, and charges for the work of doing so.
func rank(key expr) expr {
	return func(c context) (value.Value, error) {
		v, err := key(c)
		if err != nil {
			return nil, err
		}
		if v.Kind() > value.KindString {
			return nil, exc.WrongDataType.New("cannot order by %s", lib.TypeName(v))
		}
		return v, meter.Measure(c.host, v)
	}
}

// compareRanks puts all else before strings.
func compareRanks(a, b value.Value) int {
	x, isText := value.AsString(a)
	y, isOtherText := value.AsString(b)
	switch {
	case isText && isOtherText:
		return strings.Compare(x, y)
	case isText:
		return 1
	case isOtherText:
		return -1
	}
	return value.Compare(a, b)
}
