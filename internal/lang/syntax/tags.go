package syntax

import (
	"slices"
	"strings"
)

// among reports whether word is one of a list of words with spaces between them.
func among(word, list string) bool {
	for other := range strings.SplitSeq(list, " ") {
		if other == word {
			return true
		}
	}
	return false
}

const (
	frameTags    = "hvml head body"
	templateTags = "archetype archedata error except"
	verbTags     = "init update erase clear test match differ choose iterate reduce sort define execute include " +
		"observe forget fire call return bind catch back request load exit inherit sleep adapt"
	prepositions = "on in from via for as at with to by against within onto onlyif while idd-by"
)

// Tags lists HVML's own tags.
func Tags() []string { return strings.Fields(frameTags + " " + templateTags + " " + verbTags) }

func isHVMLTag(tag string) bool {
	return among(tag, verbTags) || among(tag, templateTags) || among(tag, frameTags)
}

func isVerb(e *Element) bool { return !e.Foreign && among(e.Tag, verbTags) }

// IsPreposition reports whether an action's attribute of that name has a value.
func IsPreposition(name string) bool { return among(name, prepositions) }

// IsVoid reports whether an HTML element has no content and no end tag.
func IsVoid(tag string) bool {
	switch tag {
	case "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr":
		return true
	}
	return false
}

// isInline reports whether n is text, or an element that flows with text. A custom element is taken to.
func isInline(n Node) bool {
	e, ok := n.(*Element)
	return !ok || strings.Contains(e.Tag, "-") || among(e.Tag,
		"a abbr audio b bdi bdo button canvas cite code data del dfn em i img input ins kbd label mark math meter "+
			"output picture progress q ruby s samp select slot small span strong sub sup svg textarea time tspan u "+
			"var video")
}

// dropLayoutSpace removes the space that only lays out the source. What
// separates two inline elements shows on the page, and stays as one space.
func dropLayoutSpace(nodes []Node) []Node {
	var kept []Node
	var pending *Content // space that has come since the last node that shows
	afterInline := false // whether that node is inline
	for _, n := range nodes {
		if c, ok := n.(*Content); ok && isBlank(c.Value) {
			pending = c
			continue
		}
		if e, ok := n.(*Element); ok && !e.Foreign && !slices.ContainsFunc(e.Children, isShown) {
			kept = append(kept, n) // an action that shows nothing does not part its neighbours
			continue
		}
		inline := showsInline(n)
		if pending != nil && afterInline && inline {
			kept = append(kept, &Content{pending.Pos, constant(pending.Offset(), " ")})
		}
		kept = append(kept, n)
		pending = nil
		afterInline = inline
	}
	return kept
}

func isShown(n Node) bool {
	e, ok := n.(*Element)
	return ok && e.Foreign
}

// showsInline judges an action by the first element that it adds to the page.
func showsInline(n Node) bool {
	if e, ok := n.(*Element); ok && !e.Foreign {
		n = e.Children[slices.IndexFunc(e.Children, isShown)]
	}
	return isInline(n)
}

func isBlank(e Expr) bool {
	text, ok := Constant(e)
	return ok && strings.TrimFunc(text, isSpace) == ""
}
