package edom

// CannotBeIn returns an ancestor that a browser's parser would take n out of,
// or nil. It knows the common mistakes, not every rule of HTML.
func (n *Node) CannotBeIn() *Node {
	parent, tag := n.Parent(), n.raw.Data
	if n.IsText() || n.space != HTML || parent == nil || parent.space != HTML || parent.Is("template") {
		return nil
	}
	if !fitsTable(parent.raw.Data, tag) || isHeading(tag) && isHeading(parent.raw.Data) || tag == "li" && parent.Is("li") {
		return parent
	}
	inReach := true
	for above := parent; above != nil && above.space == HTML && !above.Is("template"); above = above.Parent() {
		outer := above.raw.Data
		switch {
		case outer == "form" && tag == "form", inReach && outer == "p" && endsParagraph(tag), inReach && outer == tag && (tag == "a" || tag == "button"):
			return above
		case outer == "td", outer == "th", outer == "caption", outer == "object", outer == "button" && tag != "a":
			inReach = false
		}
	}
	return nil
}

func fitsTable(parent, tag string) bool {
	switch tag {
	case "script", "style", "template":
		return true
	case "caption", "colgroup", "thead", "tbody", "tfoot":
		return parent == "table"
	case "tr":
		return parent == "thead" || parent == "tbody" || parent == "tfoot"
	case "td", "th":
		return parent == "tr"
	}
	return parent != "table" && parent != "thead" && parent != "tbody" && parent != "tfoot" && parent != "tr"
}

func isHeading(tag string) bool {
	return len(tag) == 2 && tag[0] == 'h' && '1' <= tag[1] && tag[1] <= '6'
}

func endsParagraph(tag string) bool {
	switch tag {
	case "address", "article", "aside", "blockquote", "dd", "details", "dialog", "div", "dl", "dt", "fieldset", "figure", "footer",
		"form", "header", "hr", "li", "main", "menu", "nav", "ol", "p", "pre", "section", "table", "ul":
		return true
	}
	return isHeading(tag)
}
