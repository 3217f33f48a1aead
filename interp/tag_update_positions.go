package interp

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/interp/value"
)

// positions reads the `at` of an element that changes target. It may append to into, and its
// result must not be changed.
func (f *frame) positions(target value.Value, into []string) ([]string, error) {
	at := f.elem.at
	if at != nil && at.words != nil {
		return at.words, nil
	}
	v, err := at.value(f)
	if err != nil || v == value.Undefined {
		return into, err
	}
	v, err = f.measured(at.place, v)
	if err != nil {
		return into, err
	}
	// In at="$key", a text that does not start as a position does is one key, spaces and all.
	if _, isObject := target.(*value.Object); isObject && at.holes == nil {
		key := value.Stringify(v)
		if key != "" && strings.IndexAny(strings.TrimSpace(key), ".[") != 0 {
			return append(into, "."+key), nil
		}
	}
	return splitPositions(v, into), nil
}

// splitPositions splits v at the spaces that its author wrote. A value that was put into it is
// only text: its spaces, brackets and quotes mean nothing.
func splitPositions(v value.Value, into []string) []string {
	const spaces = " \t\r\n"
	text := value.Stringify(v)
	if !strings.ContainsAny(text, spaces+`"'`) {
		return append(into, text)
	}
	// written is text with each value blanked out, so the same offsets serve both.
	written := text
	if s, ok := v.(*markup.String); ok {
		written = s.Join(func(_ int, h markup.Hole) string { return strings.Repeat("x", len(h.Text)) })
	}
	start, inBrackets := 0, false
	for i := 0; i <= len(written); i++ {
		if i < len(written) && (inBrackets || strings.IndexByte(spaces, written[i]) < 0) {
			inBrackets = written[i] == '[' || inBrackets && written[i] != ']'
			continue
		}
		if i > start {
			into = append(into, keepQuotes(text[start:i], written[start:i]))
		}
		start = i + 1
	}
	return into
}

// keepQuotes quotes the key of "[$key]" if keyOf would take the value's own quotes for the author's.
func keepQuotes(position, written string) string {
	if written[0] != '[' || written[len(written)-1] != ']' {
		return position
	}
	key := position[1 : len(position)-1]
	if isQuoted(key) && !isQuoted(written[1:len(written)-1]) {
		return "['" + key + "']"
	}
	return position
}

func isQuoted(key string) bool {
	last := len(key) - 1
	return last > 0 && key[0] == key[last] && (key[0] == '"' || key[0] == '\'')
}

// keyOf returns the key or index in ".key" or "[key]". A bare one is not marked.
func keyOf(position string) (key string, marked bool) {
	if key, ok := strings.CutPrefix(position, "."); ok {
		return key, true
	}
	if len(position) < 2 || position[0] != '[' || position[len(position)-1] != ']' {
		return position, false
	}
	key = position[1 : len(position)-1]
	if isQuoted(key) {
		key = key[1 : len(key)-1]
	}
	return key, true
}

// A step is an edit at one position.
type step struct {
	position string
	edit     edit
}

// stepsOf pairs positions with what goes there. Several positions take a list's members in turn,
// and the last member serves the rest.
func stepsOf(positions []string, ed edit, into []step) []step {
	sources, isList := ed.source.(value.List)
	for i, position := range positions {
		if isList && len(positions) > 1 && sources.Len() > 0 {
			ed.source = sources.At(min(i, sources.Len()-1))
		}
		into = append(into, step{position, ed})
	}
	return into
}

func (s step) removes() bool {
	return s.edit.action == "remove" || s.edit.action == "displace" && s.edit.source == value.Undefined
}

func (s step) inserts() bool {
	return s.edit.action == "insertBefore" || s.edit.action == "insertAfter"
}

// inSafeOrder returns steps so that each position names the member that was there before any of
// them: those that move members run from the end of the list. A bad index changes nothing.
func inSafeOrder(c value.Container, steps []step) ([]step, error) {
	movesMembers := func(s step) bool { return s.removes() || s.inserts() }
	if len(steps) < 2 || c.Kind() == value.KindObject || !slices.ContainsFunc(steps, movesMembers) {
		return steps, nil
	}
	type indexed struct {
		step
		index int
	}
	var sorted []indexed
	for _, s := range slices.Backward(steps) { // What is inserted last at one place ends up first.
		key, _ := keyOf(s.position)
		index, err := indexIn(max(1, c.Len()), value.String(key))
		if err != nil {
			return nil, err
		}
		s.position = "[" + value.Stringify(value.LongInt(index)) + "]"
		sorted = append(sorted, indexed{s, index})
	}
	slices.SortStableFunc(sorted, func(a, b indexed) int { return cmp.Compare(b.index, a.index) })
	var ordered []step
	for i, s := range sorted {
		// Of two changes to one member, the later one stands.
		if s.inserts() || i == 0 || sorted[i-1].index != s.index {
			ordered = append(ordered, s.step)
		}
	}
	return ordered, nil
}
