package hfl

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
)

// selectAll returns what each selector finds from s.
func (r *run) selectAll(selectors []selector, s scope) (all []scope, err error) {
	for _, levels := range selectors {
		found := []scope{s}
		for i := 0; i < len(levels) && len(found) > 0; i++ {
			found, err = r.descend(levels[i], found)
			if err != nil {
				return nil, r.code.source.At(levels[i].at, err)
			}
		}
		all = append(all, found...)
	}
	return all, nil
}

// descend returns what one level finds in any of the scopes, each once.
func (r *run) descend(l *level, scopes []scope) (all []scope, err error) {
	type key struct {
		first *edom.Node
		side  side
	}
	seen := map[key]bool{}
	for _, s := range scopes {
		if !s.exists() {
			continue
		}
		found, err := r.search(l, s)
		if err != nil {
			return nil, err
		}
		for _, s := range found {
			if k := (key{s.first(), s.side}); !seen[k] {
				seen[k] = true
				all = append(all, s)
			}
		}
	}
	if len(all) == 0 && !l.optional && !r.warned[l] {
		r.warned[l] = true
		warning := fmt.Errorf(`the scope %.60q matches nothing; end it with "?" if it may`, l.written)
		r.env.Advise("%v", r.code.source.At(l.at, warning))
	}
	return all, r.env.Charge(len(all) * matchSize)
}

// search returns what one level finds in one scope.
func (r *run) search(l *level, s scope) ([]scope, error) {
	if err := r.env.Step(); err != nil {
		return nil, err
	}
	if v, ok := r.variables[l.tag.variable()]; ok && v.text == nil {
		return r.storedScopes(l, v.scopes)
	}
	switch l.kind {
	case pageLevel:
		return []scope{pageOf(s.doc)}, nil
	case parentLevel, beforeLevel, afterLevel, restLevel:
		return r.positional(l.kind, s), nil
	}
	wanted, err := r.rangeOf(l, 1)
	if err != nil {
		return nil, err
	}
	if l.kind == tagLevel || r.pools.isPool(s) {
		return r.searchTags(l, s, wanted)
	}
	return r.searchText(l, s, wanted)
}

// storedScopes returns a variable's scopes: all, unless the level has a range.
func (r *run) storedScopes(l *level, scopes []scope) ([]scope, error) {
	if len(l.tests) > 0 {
		return nil, exc.WrongDataType.New("a list of scopes can have a range, but no class, id or attributes")
	}
	wanted, err := r.rangeOf(l, -1)
	return pick(wanted, scopes), err
}

// positional returns the scope that "..", "before", "after" or "rest" names from s.
func (r *run) positional(kind levelKind, s scope) []scope {
	holder := holderOf(s.first())
	switch {
	case kind == restLevel && r.base.side == after:
		return []scope{r.base}
	case holder == nil:
		return nil
	case kind == parentLevel:
		return []scope{cell(s.doc, holder)}
	case kind == beforeLevel:
		return []scope{{s.doc, s.cells, before}}
	}
	return []scope{{s.doc, s.cells, after}}
}

// A span is a range of positions, which count from 1, or back from -1.
type span struct{ first, last, by int }

func position(text string) (int, error) {
	n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 32)
	if err != nil || n == 0 {
		return 0, exc.BadIndex.New("a range needs whole numbers other than 0, not %.40q", text)
	}
	return int(n), nil
}

// rangeOf works out a level's range. Without one it runs from 1 to usualLast.
func (r *run) rangeOf(l *level, usualLast int) (span, error) {
	first, err := r.positionOr(l.first, 1)
	if err != nil {
		return span{}, err
	}
	last, err := r.positionOr(cmp.Or(l.last, l.first), usualLast)
	if err != nil {
		return span{}, err
	}
	by, err := r.positionOr(l.by, 1)
	if err != nil {
		return span{}, err
	}
	return span{first, last, by}, nil
}

// positionOr returns one number of a range, or fallback if it was left out.
func (r *run) positionOr(ph *phrase, fallback int) (int, error) {
	if ph == nil {
		return fallback, nil
	}
	text, err := r.text(ph, "")
	if err != nil {
		return 0, err
	}
	return position(text)
}

// reach returns how many matches must be found to know those in the range.
func (s span) reach() int {
	if s.first < 0 || s.last < 0 {
		return math.MaxInt
	}
	return max(s.first, s.last)
}

// pick returns the items in a range, in its order.
func pick[T any](s span, items []T) (picked []T) {
	index := func(position int) int {
		if position < 0 {
			return len(items) + position
		}
		return position - 1
	}
	first, last := index(s.first), index(s.last)
	low, high := first, last
	if s.by < 0 {
		low, high = last, first
	}
	for i := max(low, 0); i <= min(high, len(items)-1); i++ {
		if (i-first)%s.by == 0 {
			picked = append(picked, items[i])
		}
	}
	if s.by < 0 {
		slices.Reverse(picked)
	}
	return picked
}

// A tagSearch is a level with its values filled in, and what it has found.
type tagSearch struct {
	*run
	level  *level
	tag    string
	wanted []string // the value for each of the level's tests
	// In a clip pool, wrappers are cells like any other, known by their names.
	inPool bool
	reach  int // how many to find before stopping
	found  []*edom.Node
}

func (r *run) searchTags(l *level, s scope, wanted span) (scopes []scope, err error) {
	search := tagSearch{run: r, level: l, inPool: r.pools.isPool(s), reach: wanted.reach()}
	search.tag, err = r.text(l.tag, "")
	if err != nil {
		return nil, err
	}
	search.wanted = make([]string, len(l.tests))
	for i, test := range l.tests {
		search.wanted[i], err = r.text(test.value, "")
		if err != nil {
			return nil, err
		}
	}
	if err := search.among(s.contents()); err != nil {
		return nil, err
	}
	for _, n := range pick(wanted, search.found) {
		scopes = append(scopes, cell(s.doc, n))
	}
	return scopes, nil
}

func (t *tagSearch) among(nodes []*edom.Node) error {
	for i := 0; i < len(nodes) && len(t.found) < t.reach; i++ {
		n := nodes[i]
		if err := t.env.Step(); err != nil {
			return err
		}
		if n.IsText() || isPlaceholder(n) {
			continue
		}
		if t.matches(n) {
			t.found = append(t.found, n)
		}
		isRowGroup := n.Is("tbody") || n.Is("thead") || n.Is("tfoot")
		// A search among children sees through wrappers, and one for rows through the tbody that HTML implies.
		isTransparent := isWrapper(n) && !t.inPool || isRowGroup && strings.EqualFold(t.tag, "tr")
		if t.level.deep || isTransparent {
			if err := t.among(children(n)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *tagSearch) matches(n *edom.Node) bool {
	l := t.level
	switch {
	case l.kind != tagLevel:
		return wrapperName(n) == l.wrapperName()
	case l.tag != nil && (isWrapper(n) || !strings.EqualFold(n.Tag(), t.tag)):
		return false
	case len(l.tests) == 0:
		return t.inPool || !isWrapper(n)
	}
	for i, test := range t.level.tests {
		if got, present := n.Attr(test.name); !present || !passes(got, test.operator, t.wanted[i]) {
			return false
		}
	}
	return true
}

// passes compares an attribute as CSS does.
func passes(got, operator, wanted string) bool {
	switch operator {
	case "=":
		return got == wanted
	case "~=":
		return slices.Contains(strings.Fields(got), wanted)
	case "|=":
		return got == wanted || strings.HasPrefix(got, wanted+"-")
	case "^=":
		return wanted != "" && strings.HasPrefix(got, wanted)
	case "$=":
		return wanted != "" && strings.HasSuffix(got, wanted)
	case "*=":
		return wanted != "" && strings.Contains(got, wanted)
	}
	return true
}
