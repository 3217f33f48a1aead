// Package suggest finds the name that a misspelt one was meant to be.
package suggest

import "strings"

// Hint returns `; did you mean "x"?` for the nearest candidate, or "".
func Hint(name string, candidates []string) string {
	if near := Nearest(name, candidates); near != "" {
		return `; did you mean "` + near + `"?`
	}
	return ""
}

// Nearest returns the candidate closest to name, or "" if none is close.
func Nearest(name string, candidates []string) string {
	const longest = 64 // longer is not a name that someone typed
	if len(name) > longest {
		return ""
	}
	typed := []rune(strings.ToLower(name))
	best := ""
	least := (len(typed)+1)/4 + 1 // a candidate must be nearer than this: about one slip in four letters
	for _, candidate := range candidates {
		if len(candidate) > longest || candidate == name {
			continue
		}
		d := distance(typed, []rune(strings.ToLower(candidate)))
		winsTie := d == least && best != "" && candidate < best // so that the order of candidates does not matter
		if d < least || winsTie {
			best = candidate
			least = d
		}
	}
	return best
}

// distance counts insertions, deletions, replacements and swaps of neighbours.
func distance(a, b []rune) int {
	// row[j] is the distance from the part of a that has been read to b[:j]. Old and older are the two rows before it.
	older := make([]int, len(b)+1)
	old := make([]int, len(b)+1)
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			cost := 1
			if a[i] == b[j] {
				cost = 0
			}
			row[j+1] = min(old[j]+cost, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
