package cht

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// filtered is the selector `[?test]`.
func filtered(of, test expr) expr {
	return func(ctx context) (value.Value, error) {
		kept := value.NewArray()
		err := ctx.each(of, func(ctx context) error {
			v, err := test(ctx)
			if err == nil && value.Booleanize(v) {
				kept.Append(ctx.input)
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

// sorted is the selector `[/up, \down]`. It evaluates each member's keys once.
func sorted(of expr, keys []sortKey) expr {
	type row struct {
		item value.Value
		keys []value.Value
	}
	var keyValues []expr
	for _, key := range keys {
		keyValues = append(keyValues, orderable(key.value))
	}
	return func(ctx context) (value.Value, error) {
		var rows []row
		err := ctx.each(of, func(ctx context) error {
			values, err := evalAll(ctx, keyValues)
			rows = append(rows, row{ctx.input, values})
			return err
		})
		if err != nil {
			return nil, err
		}
		slices.SortStableFunc(rows, func(a, b row) int {
			for i, key := range keys {
				order := compareKeys(a.keys[i], b.keys[i])
				if key.descending {
					order = -order
				}
				if order != 0 {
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

// orderable checks that a key's value can be ordered, and charges for comparing it.
func orderable(key expr) expr {
	return func(ctx context) (value.Value, error) {
		v, err := key(ctx)
		if err != nil {
			return nil, err
		}
		if v.Kind() == value.KindBytes || v.Kind().IsContainer() || isFunctionOrEntity(v) {
			return nil, exc.WrongDataType.New("cannot order by %s", lib.TypeName(v))
		}
		return v, meter.Measure(ctx.host, v)
	}
}

// compareKeys orders strings by code point, and all else as numbers, which come first.
func compareKeys(a, b value.Value) int {
	aText, aIsText := value.AsString(a)
	bText, bIsText := value.AsString(b)
	switch {
	case aIsText && bIsText:
		return strings.Compare(aText, bText)
	case aIsText:
		return 1
	case bIsText:
		return -1
	}
	return value.Compare(a, b)
}
