package edom

// CannotBeIn returns an ancestor that a browser's parser would take n out of, such as the p round a div, or nil. It
// knows the common mistakes, not every rule of HTML.
func (n *Node) CannotBeIn() *Node {
	parent := n.Parent()
	if n.IsText() || n.space != HTML || parent == nil || parent.space != HTML || parent.Is("template") {
		return nil
	}
	tag := n.raw.Data
	isHeadingInHeading := isHeading(tag) && isHeading(parent.raw.Data)
	isItemInItem := tag == "li" && parent.Is("li")
	if !fitsTable(parent.raw.Data, tag) || isHeadingInHeading || isItemInItem {
		return parent
	}
	// The parser's search for an element to close stops at a table's cell and the like, except the search for a form.
	inReach := true
	for above := parent; above != nil && above.space == HTML && !above.Is("template"); above = above.Parent() {
		outer := above.raw.Data
		switch {
		case outer == "form" && tag == "form", inReach && closes(tag, outer):
			return above
		case outer == "td", outer == "th", outer == "caption", outer == "object", outer == "button" && tag != "a":
			inReach = false
		}
	}
	return nil
}

// closes reports whether a start tag makes a browser's parser close an open outer element.
func closes(tag, outer string) bool {
	switch outer {
	case "p":
		return endsParagraph(tag)
	case "a", "button":
		return tag == outer
	}
	return false
}

// fitsTable reports whether the structure of tables allows tag in parent. It is true if neither is part of a table.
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
	case "address", "article", "aside", "blockquote", "dd", "details", "dialog", "div", "dl", "dt", "fieldset",
		"figure", "footer", "form", "header", "hr", "li", "main", "menu", "nav", "ol", "p", "pre", "section",
		"table", "ul":
		return true
	}
	return isHeading(tag)
}
