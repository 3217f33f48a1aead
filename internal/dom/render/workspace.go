package render

// Workspace is how a program has laid out its groups of pages, and the windows that are in them.
// static/workspace draws it from this JSON.
type Workspace struct {
	Boxes  []Box    `json:"boxes,omitempty"`
	Styles []string `json:"styles,omitempty"` // the text of each style element of the layout
	Panes  []Pane   `json:"panes,omitempty"`  // oldest first
}

// Box is an element of the layout. One with an ID is a group.
type Box struct {
	Tag string `json:"tag"`
	ID  string `json:"id,omitempty"`
	Look
	Boxes []Box `json:"boxes,omitempty"`
}

// Pane is a window that has a place in the layout.
type Pane struct {
	Window   string `json:"window"`
	Group    string `json:"group"`
	IsWidget bool   `json:"isWidget"` // otherwise it is a plain window, which the visitor can close

	// These say when a tab last had a reason to come to the front. A later time has a higher number.
	Opened int `json:"opened,omitempty"` // it was made or given a page
	Raised int `json:"raised,omitempty"` // the program asked for that

	Look
}

// Look is what a program says of a box or a window. Any of it may be a visitor's text.
type Look struct {
	Title      string `json:"title,omitempty"`
	Class      string `json:"class,omitempty"`
	Style      string `json:"style,omitempty"`
	Background string `json:"background,omitempty"` // a colour
}

// Size returns the bytes of its texts.
func (l Look) Size() int { return len(l.Title) + len(l.Class) + len(l.Style) + len(l.Background) }
