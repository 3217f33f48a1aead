package executor

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/interp/value"
)

// A query is a parsed SELECT. A clause that was left out is nil.
type query struct {
	columns          []column
	distinct         bool
	travel           route // "" without TRAVEL IN
	where, having    expr
	groupBy, orderBy []expr
	descending       []bool // for each of orderBy
	limit, offset    expr
	aggregated       bool // it has GROUP BY or an aggregate such as COUNT
}

// A column is one item of a SELECT's list.
type column struct {
	name       string // its key in the results
	expr       expr   // nil for *
	whole      bool   // it is a bare &, which stands for the whole row
	aliased    bool   // its name comes from AS
	aggregated bool   // it has an aggregate
}

// A group is the rows behind one result: a single row, unless the query is
// aggregated. Fields outside an aggregate are those of its first row.
type group []row

// enter makes g the group that expressions are evaluated on.
func (s *scope) enter(g group) error {
	s.group = g
	s.row = row{item: value.Null}
	if len(g) > 0 {
		s.row = g[0]
	}
	return s.env.Step()
}

// pick is the SQL executor. It applies the clauses in SQL's order. Each row starts as a group of its own, so that WHERE
// and HAVING are the same step.
func (q *query) pick(s *scope, on value.Value) ([]value.Value, error) {
	rows, err := q.travel.rows(s, on)
	if err != nil {
		return nil, err
	}
	fields := q.allFields(rows)
	groups := make([]group, len(rows))
	for i := range rows {
		groups[i] = rows[i : i+1]
	}
	groups, err = s.having(q.where, groups)
	if err != nil {
		return nil, err
	}
	groups, err = q.merged(s, groups)
	if err != nil {
		return nil, err
	}
	groups, err = s.having(q.having, groups)
	if err != nil {
		return nil, err
	}
	groups, err = q.ordered(s, groups)
	if err != nil {
		return nil, err
	}
	if !q.distinct {
		groups, err = window(s, q, groups)
		if err != nil {
			return nil, err
		}
		return q.results(s, groups, fields)
	}
	items, err := q.results(s, groups, fields)
	if err != nil {
		return nil, err
	}
	items, err = s.distinct(items)
	if err != nil {
		return nil, err
	}
	return window(s, q, items)
}

// allFields returns what * stands for: every key that any row has.
func (q *query) allFields(rows []row) []string {
	if !slices.ContainsFunc(q.columns, func(c column) bool { return c.expr == nil }) {
		return nil
	}
	union := value.NewObject(0)
	for _, r := range rows {
		if object, ok := asObject(r.item); ok {
			for key := range object.All() {
				union.Set(key, value.Null)
			}
		}
	}
	return union.Keys()
}

// having keeps the groups that meet a condition.
func (s *scope) having(condition expr, groups []group) ([]group, error) {
	if condition == nil {
		return groups, nil
	}
	kept := groups[:0]
	for _, g := range groups {
		if err := s.enter(g); err != nil {
			return nil, err
		}
		ok, err := s.test(condition, s.item)
		if err != nil {
			return nil, err
		}
		if ok {
			kept = append(kept, g)
		}
	}
	return kept, nil
}

// merged joins single rows into groups, in the order of their first rows.
func (q *query) merged(s *scope, singles []group) ([]group, error) {
	if !q.aggregated {
		return singles, nil
	}
	if q.groupBy == nil {
		return []group{slices.Concat(singles...)}, nil
	}
	var groups []group
	positions := map[string]int{}
	terms := arrayOf(q.groupBy)
	for _, single := range singles {
		if err := s.enter(single); err != nil {
			return nil, err
		}
		key, err := terms(s)
		if err != nil {
			return nil, err
		}
		identity, err := s.identity(key)
		if err != nil {
			return nil, err
		}
		i, seen := positions[identity]
		if !seen {
			i = len(groups)
			positions[identity] = i
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], single...)
	}
	return groups, nil
}

// identity returns a text that equal values share.
func (s *scope) identity(v value.Value) (string, error) {
	if err := meter.Measure(s.env, v); err != nil {
		return "", err
	}
	// The JSON tells 1 from "1", and ["a", "b"] from ["ab"]. It is null for every native entity, so the text is added.
	return ejson.JSON(v) + value.Stringify(v), nil
}

func (s *scope) distinct(items []value.Value) ([]value.Value, error) {
	kept := items[:0]
	seen := map[string]bool{}
	for _, item := range items {
		identity, err := s.identity(item)
		if err != nil {
			return nil, err
		}
		if !seen[identity] {
			kept = append(kept, item)
			seen[identity] = true
		}
	}
	return kept, nil
}

func (q *query) ordered(s *scope, groups []group) ([]group, error) {
	if q.orderBy == nil {
		return groups, nil
	}
	if err := meter.ChargeEach(s.env, int64(len(groups))*int64(len(q.orderBy)), sortKeySize); err != nil {
		return nil, err
	}
	keys := make([]sortKey, 0, len(groups)*len(q.orderBy))
	for _, g := range groups {
		if err := s.enter(g); err != nil {
			return nil, err
		}
		for _, term := range q.orderBy {
			v, err := term(s)
			if err != nil {
				return nil, err
			}
			key, err := s.orderKey(v)
			if err != nil {
				return nil, err
			}
			keys = append(keys, key)
		}
	}
	sorted := make([]group, len(groups))
	for to, from := range sortedOrder(keys, q.descending) {
		sorted[to] = groups[from]
	}
	return sorted, nil
}

// window applies OFFSET and LIMIT.
func window[T any](s *scope, q *query, items []T) ([]T, error) {
	offset, err := s.integer("OFFSET", q.offset, 0)
	if err != nil {
		return nil, err
	}
	limit, err := s.integer("LIMIT", q.limit, len(items))
	if err != nil {
		return nil, err
	}
	if offset < 0 || limit < 0 {
		return nil, exc.InvalidValue.New("LIMIT and OFFSET must not be negative")
	}
	items = items[min(offset, len(items)):]
	return items[:min(limit, len(items))], nil
}

func (q *query) results(s *scope, groups []group, fields []string) ([]value.Value, error) {
	size := slotSize
	if len(q.columns) > 1 || !q.columns[0].whole {
		size += objectSize + (len(fields)+len(q.columns))*fieldSize
	}
	if err := meter.ChargeEach(s.env, int64(len(groups)), size); err != nil {
		return nil, err
	}
	items := make([]value.Value, len(groups))
	for i, g := range groups {
		if err := s.enter(g); err != nil {
			return nil, err
		}
		item, err := q.result(s, fields)
		if err != nil {
			return nil, err
		}
		items[i] = item
	}
	return items, nil
}

// result makes a new object of the columns. A lone & gives the item itself, as
// does a lone * if the item has no fields.
func (q *query) result(s *scope, fields []string) (value.Value, error) {
	_, isNode := s.item.(Node)
	fieldless := !isNode && s.item.Kind() != value.KindObject
	if first := q.columns[0]; len(q.columns) == 1 && (first.whole || first.expr == nil && fieldless) {
		return s.item, nil
	}
	result := value.NewObject(len(fields) + len(q.columns))
	for _, c := range q.columns {
		if c.expr == nil {
			copyFields(result, s.item, fields)
			continue
		}
		v, err := c.expr(s)
		if err != nil {
			return nil, err
		}
		result.Set(c.name, v)
	}
	return result, nil
}

// copyFields sets the fields of to from item, with null for one that the item lacks.
func copyFields(to *value.Object, item value.Value, fields []string) {
	if object, ok := asObject(item); ok {
		item = object
	}
	for _, name := range fields {
		if v := field(item, name); isNull(v) {
			to.Set(name, value.Null)
		} else {
			to.Set(name, v)
		}
	}
}
