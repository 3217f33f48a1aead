package markup

import (
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/interp/value"
)

// Hole is a value as it was when it was put into a string. Templates make them by the thousand, so it is kept small.
type Hole struct {
	Text string
	// Encoded is set if Text is percent-encoded already.
	Encoded bool

	isConstant bool // the value is a string that the author wrote, with signs in it
	isJSON     bool // Text is the value's JSON too
	extras     *holeExtras
}

// holeExtras is what few holes need.
type holeExtras struct {
	json    string  // the value's JSON, if it is no string and that differs from its text
	watcher any     // see WatchedHole and Kept
	inner   *String // the value, if it is itself a string with holes
	depth   int     // of strings within strings, inner included
}

// maxDepth bounds how many strings within strings are remembered. Without it, a string that grows in a loop would
// keep all its earlier values alive.
const maxDepth = 3

// Kept wraps a value that is not a string, so that its hole keeps the value itself as well as its text. It may
// turn out to be the attribute of a component.
type Kept struct {
	Value value.Value
	// Owner is the runner that may touch the value. The string may be passed to others.
	Owner any
}

// Kind implements value.Value.
func (*Kept) Kind() value.Kind { return value.KindNative }

// Kept returns the hole's value if that was kept by the owner, or else nil.
func (h Hole) Kept(owner any) value.Value {
	if kept, ok := h.Watcher().(*Kept); ok && kept.Owner == owner {
		return kept.Value
	}
	return nil
}

// NewHole captures v.
func NewHole(v value.Value) Hole {
	if s, ok := v.(value.String); ok {
		return Hole{Text: string(s)}
	}
	if kept, ok := v.(*Kept); ok {
		h := NewHole(kept.Value)
		h.extras = &holeExtras{json: h.JSON(), watcher: kept}
		return h
	}
	text := value.Stringify(v)
	switch v.Kind() {
	case value.KindString:
		_, encoded := v.(URLEncoded)
		s, remembers := v.(*String)
		isConstant := remembers && len(s.Holes) == 0
		return Hole{Text: text, Encoded: encoded, isConstant: isConstant, extras: nested(v)}
	case value.KindLongInt, value.KindULongInt, value.KindBoolean:
		return Hole{Text: text, isJSON: true}
	}
	return DataHole(text, ejson.JSON(v))
}

// nested remembers how the string v was built, in case it turns out to be a URL. It returns nil if v has no holes, or
// nests too deeply.
func nested(v value.Value) *holeExtras {
	s := builtFrom(v)
	if s == nil {
		return nil
	}
	depth := 1
	for _, h := range s.Holes {
		if h.extras != nil {
			depth = max(depth, h.extras.depth+1)
		}
	}
	if depth > maxDepth {
		return nil
	}
	return &holeExtras{inner: s, depth: depth}
}

// builtFrom returns the parts and holes of v, or nil if it has no holes.
func builtFrom(v value.Value) *String {
	switch v := v.(type) {
	case *String:
		if len(v.Holes) > 0 {
			return v
		}
	case *Joined:
		return v.from
	}
	return nil
}

func (h Hole) inner() *String {
	if h.extras == nil {
		return nil
	}
	return h.extras.inner
}

// authoredStart returns what the author wrote at the start of the value, if anything.
func (h Hole) authoredStart() string {
	if h.isConstant {
		return h.Text
	}
	if inner := h.inner(); inner != nil {
		return inner.Shape.Parts[0]
	}
	return ""
}

// DataHole returns the hole of a value that is not a string.
func DataHole(text, json string) Hole {
	if text == json {
		return Hole{Text: text, isJSON: true}
	}
	return Hole{Text: text, extras: &holeExtras{json: json}}
}

// WatchedHole returns a hole with an edom.Watcher, a type that this package cannot name.
func WatchedHole(text string, watcher any) Hole {
	return Hole{Text: text, extras: &holeExtras{watcher: watcher}}
}

// JSON returns the value as a script should see it, or "" for a string.
func (h Hole) JSON() string {
	switch {
	case h.isJSON:
		return h.Text
	case h.extras != nil:
		return h.extras.json
	}
	return ""
}

// Watcher returns what [WatchedHole] was given, or nil.
func (h Hole) Watcher() any {
	if h.extras == nil {
		return nil
	}
	return h.extras.watcher
}
