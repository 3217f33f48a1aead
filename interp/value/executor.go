package value

import "iter"

// Query is what an element asks of an executor.
type Query struct {
	Tag  string // "choose", "iterate", "reduce", "sort", "test" or "update"
	Rule string // the rule after the executor's prefix and colon
	// Source is the whole rule as a string value, prefix included.
	Source Value
	On     Value
	With   Value // Undefined if the element has no `with`

	// What a `sort` element says about the order.
	Against    string
	Descending bool
	Caseless   bool
}

// Executor computes an element's result at once, as `FUNC:` rules do. Under
// `iterate` the result's members are the items.
type Executor func(c Caller, q Query) (Value, error)

// Iterator yields items one at a time, as `CLASS:` rules do.
type Iterator func(c Caller, q Query) iter.Seq2[Value, error]
