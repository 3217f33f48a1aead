package edit

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/interp/value"
)

// SplitPositions splits the text of an `at` into positions, and appends them to into.
//
// Only the spaces, brackets and quotes that the author wrote count. In at=".$key", a key with a space
// in it is still one key. So authored must return text with every byte of a substituted value
// replaced by a letter. It is called only if text has spaces or quotes.
func SplitPositions(text string, authored func() string, into []string) []string {
	const spaces = " \t\r\n"
	if !strings.ContainsAny(text, spaces+`"'`) {
		return append(into, text)
	}
	written := authored()
	start := 0
	inBrackets := false
	for i := 0; i <= len(written); i++ {
		endsPosition := i == len(written) || !inBrackets && strings.IndexByte(spaces, written[i]) >= 0
		switch {
		case endsPosition:
			if i > start {
				into = append(into, keepQuotes(text[start:i], written[start:i]))
			}
			start = i + 1
		case written[i] == '[':
			inBrackets = true
		case written[i] == ']':
			inBrackets = false
		}
	}
	return into
}

// keepQuotes quotes the key of "[$key]" once more if the value itself is in quotes. Otherwise [Key]
// would take those for the author's, and remove them.
func keepQuotes(position, written string) string {
	if !isBracketed(written) {
		return position
	}
	key := inside(position)
	if isQuoted(key) && !isQuoted(inside(written)) {
		return "['" + key + "']"
	}
	return position
}

func isBracketed(text string) bool {
	last := len(text) - 1
	return last > 0 && text[0] == '[' && text[last] == ']'
}

func isQuoted(text string) bool {
	last := len(text) - 1
	return last > 0 && text[0] == text[last] && (text[0] == '"' || text[0] == '\'')
}

// inside returns text without the brackets or quotes round it.
func inside(text string) string { return text[1 : len(text)-1] }

// Key returns the key or index in a position such as ".key", "[0]" or "['key']". A position without
// a dot or brackets is its own key, and marked is then false.
func Key(position string) (key string, marked bool) {
	if key, ok := strings.CutPrefix(position, "."); ok {
		return key, true
	}
	if !isBracketed(position) {
		return position, false
	}
	key = inside(position)
	if isQuoted(key) {
		key = inside(key)
	}
	return key, true
}

// At appends to into a copy of e for each position, or e itself if there is no position. Several
// positions take the members of a list in turn, and its last member serves the rest:
//
//	<update on $point at ".x .y .z" with [1, 0] />   sets x to 1, and y and z to 0
func (e Edit) At(positions []string, into []Edit) []Edit {
	if len(positions) == 0 {
		return append(into, e)
	}
	sources, isList := e.Source.(value.List)
	sharesOut := isList && len(positions) > 1 && sources.Len() > 0
	for i, position := range positions {
		e.Position = position
		if sharesOut {
			e.Source = sources.At(min(i, sources.Len()-1))
		}
		into = append(into, e)
	}
	return into
}

// inSafeOrder orders the edits of a list so that none moves a member that a later one names: if any
// inserts or removes, they run from the end of the list. It checks every index before anything changes.
func inSafeOrder(c value.Container, edits []Edit) ([]Edit, error) {
	movesMembers := func(e Edit) bool { return e.removes() || e.inserts() }
	if len(edits) < 2 || c.Kind() == value.KindObject || !slices.ContainsFunc(edits, movesMembers) {
		return edits, nil
	}
	type indexed struct {
		Edit
		index int
	}
	var sorted []indexed
	// Backwards, because what is inserted last at one place ends up first.
	for _, e := range slices.Backward(edits) {
		key, _ := Key(e.Position)
		index, err := ParseIndex(max(1, c.Len()), key)
		if err != nil {
			return nil, err
		}
		e.Position = "[" + strconv.Itoa(index) + "]"
		sorted = append(sorted, indexed{e, index})
	}
	slices.SortStableFunc(sorted, func(a, b indexed) int { return cmp.Compare(b.index, a.index) })
	var ordered []Edit
	for i, e := range sorted {
		// Of two changes to one member, the one that was written later stands.
		isOverridden := i > 0 && sorted[i-1].index == e.index && !e.inserts()
		if !isOverridden {
			ordered = append(ordered, e.Edit)
		}
	}
	return ordered, nil
}
