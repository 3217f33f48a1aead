package edom

import (
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html/atom"

	"github.com/hvml-live/hvml/internal/dom/markup"
)

// Markup is parsed once with a numbered mark for each hole, so no value ever
// passes through the parser. The marks are Unicode noncharacters.
const (
	holeOpen  = '\uFDD0'
	holeClose = '\uFDD1'
)

// slotted is text with the marks of some of a string's holes.
type slotted struct {
	plain string
	shape *markup.Shape
	holes []int
}

func slot(text string) slotted {
	s, parts := slotted{plain: text}, []string(nil)
	for {
		before, marked, _ := strings.Cut(text, string(holeOpen))
		number, after, _ := strings.Cut(marked, string(holeClose))
		hole, err := strconv.Atoi(number)
		if err != nil || hole < 0 {
			break
		}
		parts, s.holes, text = append(parts, before), append(s.holes, hole), after
	}
	if s.holes != nil {
		s.shape = &markup.Shape{Parts: append(parts, text)}
	}
	return s
}

func (s *slotted) fill(all []markup.Hole) *markup.String {
	holes := make([]markup.Hole, len(s.holes))
	for i, hole := range s.holes {
		if hole < len(all) { // else the author typed a mark
			holes[i] = all[hole]
		}
	}
	return s.shape.With(holes)
}

// join is the text of fill.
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
