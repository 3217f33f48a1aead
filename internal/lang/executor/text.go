package executor

import (
	"iter"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"github.com/hvml-live/hvml/interp/value"
)

// A textRule is CHAR, TOKEN, WORD or SENTENCE.
type textRule struct {
	span
	split      func(text string) iter.Seq[string]
	delimiters *template // if not nil, the characters to split at, instead of split
	until      expr      // if not nil, the condition that ends the items
}

func (p *parser) textRule(name string) textRule {
	r := textRule{span: p.span()}
	switch name {
	case "CHAR":
		r.split = characters
	case "WORD":
		r.split = words
	case "SENTENCE":
		r.split = sentences
	default:
		r.split = strings.FieldsSeq
		if p.has("DELIMITERS", "DELIMETERS") {
			r.delimiters = new(p.template())
		}
	}
	if !p.has("UNTIL") {
		return r
	}
	if name == "CHAR" {
		r.until = (&matcher{template: p.template(), length: 1}).matchesItem
	} else {
		r.until = p.condition()
	}
	return r
}

func (r textRule) stream(s *scope, on value.Value, emit func(value.Value) error) error {
	pieces, err := r.pieces(s, on)
	if err != nil {
		return err
	}
	b, err := r.bounds(s)
	if err != nil {
		return err
	}
	if b.advance > 0 {
		pieces = forwards(pieces, b)
	} else {
		pieces, err = backwards(s, pieces, b)
		if err != nil {
			return err
		}
	}
	for piece := range pieces {
		if err := s.env.Step(); err != nil {
			return err
		}
		item := value.Value(value.String(piece))
		if r.until != nil {
			if done, err := s.test(r.until, item); done || err != nil {
				return err
			}
		}
		if err := emit(item); err != nil {
			return err
		}
	}
	return nil
}

func (r textRule) pieces(s *scope, on value.Value) (iter.Seq[string], error) {
	if _, node := on.(Node); !node && on.Kind() != value.KindString {
		return nil, s.wrongType(on, "a string or an element")
	}
	text, err := s.text(on)
	if err != nil || r.delimiters == nil {
		return r.split(text), err
	}
	delimiters, err := r.delimiters.fill(s, nil)
	set := map[rune]bool{}
	for _, c := range delimiters {
		set[c] = true
	}
	return strings.FieldsFuncSeq(text, func(c rune) bool { return set[c] }), err
}

func forwards(pieces iter.Seq[string], b bounds) iter.Seq[string] {
	return func(yield func(string) bool) {
		i := 0
		for piece := range pieces {
			if i > b.to {
				return
			}
			isWanted := i >= b.from && (i-b.from)%b.advance == 0
			if isWanted && !yield(piece) {
				return
			}
			i++
		}
	}
}

// backwards is forwards for a negative ADVANCE. A text can be split only from its start, so it keeps the pieces.
func backwards(s *scope, pieces iter.Seq[string], b bounds) (_ iter.Seq[string], err error) {
	var all []string
	for piece := range forwards(pieces, bounds{to: b.from, advance: 1}) {
		all, err = grow(s, all, piece, slotSize)
		if err != nil {
			return nil, err
		}
	}
	return func(yield func(string) bool) {
		for i := range b.positions(len(all)) {
			if !yield(all[i]) {
				return
			}
		}
	}, nil
}

func characters(text string) iter.Seq[string] { return strings.SplitSeq(text, "") }

// words follows Unicode's boundaries (UAX #29), and drops space and punctuation.
func words(text string) iter.Seq[string] {
	return segments(text, uniseg.FirstWordInString, func(r rune) bool { return unicode.In(r, unicode.L, unicode.N) })
}

// sentences follows Unicode's boundaries (UAX #29), and trims the space between.
func sentences(text string) iter.Seq[string] {
	return segments(text, uniseg.FirstSentenceInString, func(r rune) bool { return !unicode.IsSpace(r) })
}

// segments yields the segments that have a significant character.
func segments(
	text string, first func(text string, state int) (string, string, int), significant func(rune) bool,
) iter.Seq[string] {
	return func(yield func(string) bool) {
		for rest, state := text, -1; rest != ""; {
			var segment string
			segment, rest, state = first(rest, state)
			if strings.ContainsFunc(segment, significant) && !yield(strings.TrimSpace(segment)) {
				return
			}
		}
	}
}
