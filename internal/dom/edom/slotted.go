package edom

import (
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html/atom"

	"github.com/hvml-live/hvml/internal/dom/markup"
)

// The ends of the mark that stands for a hole while markup is parsed. They are Unicode noncharacters, which the
// parsers pass through as text. The hole's number stands between them.
const (
	holeOpen  = '\uFDD0'
	holeClose = '\uFDD1'
)

func holeMark(i int) string { return string(holeOpen) + strconv.Itoa(i) + string(holeClose) }

// A slotted is one text, tag, attribute name or attribute value of parsed markup, which may have marks for holes.
// Its methods take all the holes of the string that the markup came from.
type slotted struct {
	plain string        // the text as it was parsed; it is the result if there are no holes
	shape *markup.Shape // the text between the marks, or nil if there are none
	holes []int         // for each mark, its index among all the holes
}

// slot finds the marks in text.
func slot(text string) slotted {
	s := slotted{plain: text}
	var parts []string
	for {
		before, marked, _ := strings.Cut(text, string(holeOpen))
		number, after, _ := strings.Cut(marked, string(holeClose))
		hole, err := strconv.Atoi(number)
		if err != nil || hole < 0 {
			break
		}
		parts = append(parts, before)
		s.holes = append(s.holes, hole)
		text = after
	}
	if s.holes != nil {
		s.shape = &markup.Shape{Parts: append(parts, text)}
	}
	return s
}

// fill returns s with its holes filled, as a string that can still be encoded for its place.
func (s *slotted) fill(all []markup.Hole) *markup.String {
	holes := make([]markup.Hole, len(s.holes))
	for i, hole := range s.holes {
		if hole < len(all) { // otherwise the author typed these characters, and no hole is meant
			holes[i] = all[hole]
		}
	}
	return s.shape.With(holes)
}

// join returns the same text as fill, more cheaply, for a place that needs no encoding.
func (s *slotted) join(all []markup.Hole) string {
	parts := s.shape.Parts
	if len(s.holes) == 1 && s.holes[0] < len(all) && parts[0] == "" && parts[1] == "" {
		return all[s.holes[0]].Text
	}
	var buffer [64]byte
	text := append(buffer[:0], parts[0]...)
	for i, hole := range s.holes {
		if hole < len(all) {
			text = append(text, all[hole].Text...)
		}
		text = append(text, parts[i+1]...)
	}
	return string(text)
}

func (s *slotted) mayChangeURL(all []markup.Hole) bool {
	return slices.ContainsFunc(s.holes, func(hole int) bool { return hole < len(all) && all[hole].MayChangeURL() })
}

// content returns s as the text of parent.
func (s *slotted) content(parent *Node, all []markup.Hole) string {
	switch {
	case s.holes == nil:
		return s.plain
	case parent.raw.DataAtom == atom.Script || parent.raw.DataAtom == atom.Style:
		return markup.Content(parent.raw.Data, s.fill(all))
	}
	return s.join(all)
}
