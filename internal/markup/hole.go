package markup

import (
	"github.com/hvml-live/hvml/internal/ejson"
	"github.com/hvml-live/hvml/interp/value"
)

// Hole is a value as it was when it was put into a string. Templates make them
// by the thousand, so what few have is behind a pointer.
type Hole struct {
	Text string
	// Encoded is set if Text is percent-encoded already.
	Encoded bool

	isJSON bool // Text is the value's JSON too
	rare   *rarity
}

type rarity struct {
	json    string
	watcher any
}

// NewHole captures v.
func NewHole(v value.Value) Hole {
	if s, ok := v.(value.String); ok {
		return Hole{Text: string(s)}
	}
	text := value.Stringify(v)
	switch v.Kind() {
	case value.KindString:
		_, encoded := v.(URLEncoded)
		return Hole{Text: text, Encoded: encoded}
	case value.KindLongInt, value.KindULongInt, value.KindBoolean:
		return Hole{Text: text, isJSON: true}
	}
	return DataHole(text, ejson.JSON(v))
}

// DataHole returns the hole of a value that is not a string.
func DataHole(text, json string) Hole {
	if text == json {
		return Hole{Text: text, isJSON: true}
	}
	return Hole{Text: text, rare: &rarity{json: json}}
}

// WatchedHole returns a hole with an edom.Watcher, a type that this package cannot name.
func WatchedHole(text string, watcher any) Hole {
	return Hole{Text: text, rare: &rarity{watcher: watcher}}
}

// JSON returns the value as a script should see it, or "" for a string.
func (h Hole) JSON() string {
	switch {
	case h.isJSON:
		return h.Text
	case h.rare != nil:
		return h.rare.json
	}
	return ""
}

// Watcher returns what [WatchedHole] was given, or nil.
func (h Hole) Watcher() any {
	if h.rare == nil {
		return nil
	}
	return h.rare.watcher
}
