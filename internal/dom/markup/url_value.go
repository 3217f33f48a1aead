package markup

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/interp/value"
)

// URLEncoded is a string that is percent-encoded, and is not encoded again in a URL.
type URLEncoded string

func (URLEncoded) Kind() value.Kind { return value.KindString }

func (s URLEncoded) String() string { return string(s) }

// IsURLEncoded reports whether v is a [URLEncoded].
func IsURLEncoded(v value.Value) bool {
	_, ok := v.(URLEncoded)
	return ok
}

// Joined is a computed string that is plain text everywhere but in a URL, where
// it still matters what it was made of, as in "$base$path".
type Joined struct{ from *String }

// MattersInURL reports whether a URL takes v otherwise than it takes v's text.
func MattersInURL(v value.Value) bool {
	return IsURLEncoded(v) || builtFrom(v) != nil
}

// FillText is Fill for a shape that is not markup.
func (shape *Shape) FillText(values []value.Value) *Joined { return &Joined{shape.Fill(values)} }

// Suffixed returns the text of v and then the author's, as in "$name.html".
func Suffixed(v value.Value, suffix string) *Joined {
	if joined, ok := v.(*Joined); ok {
		parts := slices.Clone(joined.from.Shape.Parts)
		parts[len(parts)-1] += suffix
		return &Joined{(&Shape{Parts: parts}).With(joined.from.Holes)}
	}
	return (&Shape{Parts: []string{"", suffix}}).FillText([]value.Value{v})
}

func (*Joined) Kind() value.Kind { return value.KindString }

func (j *Joined) String() string { return j.from.String() }

// HeldBytes counts the text, and the holes' copy of it, against --max-data.
func (j *Joined) HeldBytes() int { return 2 * j.from.Len() }

// KeepEncoded takes a string that was joined from pieces. If $URL encoded some of those and the others need
// no encoding, so does the result, and it is returned as such.
func KeepEncoded(joined value.Value, pieces ...value.Value) value.Value {
	if !slices.ContainsFunc(pieces, IsURLEncoded) || joined.Kind() != value.KindString {
		return joined
	}
	for _, piece := range pieces {
		text := strings.ReplaceAll(value.Stringify(piece), ",", "") // which joins the items of a list
		if !IsURLEncoded(piece) && text != "" && (Hole{Text: text}).MayChangeURL() {
			return joined
		}
	}
	return URLEncoded(value.Stringify(joined))
}
