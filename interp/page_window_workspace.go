package interp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

const maxWindows = 1000

// A workspace is a runner's layout, and all its windows but the browser's tab. Few runners have one.
type workspace struct {
	layout
	windows []*window // oldest first
}

// A window is what is known of a named window apart from its pages, which are in screen.windows.
type window struct {
	render.Pane
	isPane         bool  // its group was laid out when it was opened; otherwise it is a dialog
	isCreated      bool  // by a request to $RDR, so it lasts until it is destroyed
	lastPage       *page // what a widget goes on showing now that its programs have ended, or nil
	lastActivation int   // the screen's activationCount when it last got the focus
}

// isWidgetPane reports whether the window has its place in the layout even while no program runs in it.
func (w *window) isWidgetPane() bool { return w.isPane && w.IsWidget }

// ensureWorkspace returns the runner's workspace, and makes it if there is none yet.
func (r *runner) ensureWorkspace() *workspace {
	if r.workspace == nil {
		r.workspace = &workspace{}
	}
	return r.workspace
}

// find returns the window of that name, or nil. The workspace may be nil.
func (ws *workspace) find(name string) *window {
	if ws == nil {
		return nil
	}
	for _, w := range ws.windows {
		if w.Window == name {
			return w
		}
	}
	return nil
}

// isDialog reports whether the window of that name is open, and is not a pane.
func (ws *workspace) isDialog(name string) bool {
	w := ws.find(name)
	return w != nil && !w.isPane
}

// open returns the window of that name, and adds it if there is none.
func (ws *workspace) open(name string, isWidget bool) *window {
	if w := ws.find(name); w != nil {
		return w
	}
	w := &window{Pane: render.Pane{Window: name, IsWidget: isWidget}}
	w.Title, w.Group, _ = strings.Cut(name, "@")
	w.isPane = ws.has(w.Group)
	ws.windows = append(ws.windows, w)
	return w
}

// checkRoomFor fails if the window of that name would be one too many.
func (ws *workspace) checkRoomFor(name string) error {
	if len(ws.windows) >= maxWindows && ws.find(name) == nil {
		return exc.TooMany.New("there are %d windows and widgets; destroy those that are not needed", maxWindows)
	}
	return nil
}

func (ws *workspace) forget(w *window) {
	ws.windows = slices.DeleteFunc(ws.windows, func(other *window) bool { return other == w })
}

// size estimates the bytes that the workspace holds. It may be nil.
func (ws *workspace) size() int {
	if ws == nil {
		return 0
	}
	size := ws.layout.size()
	for _, w := range ws.windows {
		size += recordSize + len(w.Window) + w.Size()
		if w.lastPage != nil {
			size += w.lastPage.Doc.Size()
		}
	}
	return size
}

// restyle takes what an object says of a window's look, and keeps the rest as it is. Renderers differ in
// the keys that they know, so it passes over all others.
func (w *window) restyle(settings value.Value) {
	take := func(field *string, key string) {
		if text, ok := value.AsString(memberOf(settings, key)); ok {
			*field = text
		}
	}
	take(&w.Title, "title")
	take(&w.Class, "class")
	take(&w.Style, "layoutStyle")
	for _, key := range [...]string{"toolkitStyle", "widgetStyle"} {
		color := memberOf(memberOf(settings, key), "backgroundColor")
		if text, ok := value.AsString(color); ok {
			w.Background = text
		} else if color.Kind().IsNumeric() {
			w.Background = fmt.Sprintf("#%06x", int64(value.Numerify(color))&0xffffff)
		}
	}
}

// bringForward notes a reason for a window's tab to come to the front: the setting "active", or without
// that, its being made or given a page.
func (r *runner) bringForward(w *window, settings value.Value, isOpening bool) {
	active := memberOf(settings, "active")
	switch {
	case active == value.Undefined && isOpening:
		r.activationCount++
		w.Opened = r.activationCount
	case value.Booleanize(active):
		r.activate(w.Window)
		w.Raised = r.activationCount
	}
}

// memberOf returns undefined unless v is an object that has the key. V may be nil.
func memberOf(v value.Value, key string) value.Value {
	if object, ok := v.(*value.Object); ok {
		if member, found := object.Get(key); found {
			return member
		}
	}
	return value.Undefined
}

// enterWindow opens the named window that a new page is for, unless that is open already.
func (r *runner) enterWindow(p *page, l *launch) {
	w := r.ensureWorkspace().open(p.Window, l.isWidget)
	settings := memberOf(l.request, "_renderer")
	w.restyle(settings)
	r.bringForward(w, settings, true)
	w.lastPage = nil
	p.InPane = w.isPane
}

// vacateWindow deals with a named window whose last page, p, has ended. A widget goes on showing the
// page, as the browser's tab does. Any other window closes.
func (r *runner) vacateWindow(p *page) {
	delete(r.windows, p.Window)
	w := r.workspace.find(p.Window)
	if w.isWidgetPane() {
		w.lastPage = p
		p.owner = nil // so that only the document is kept
		return
	}
	r.hide(p)
	if !w.isCreated {
		r.workspace.forget(w)
	}
	r.arrange()
}

// destroyWindow closes a window at once. Its programs end when they have heard of that.
func (r *runner) destroyWindow(w *window) {
	for _, p := range r.windows[w.Window] {
		r.hide(p)
		r.closePage(p)
	}
	if w.lastPage != nil {
		r.hide(w.lastPage)
	}
	delete(r.windows, w.Window)
	r.workspace.forget(w)
}

// arrange tells the renderer of the layout and its panes. It is called after any change to them.
func (r *runner) arrange() {
	renderer := r.renderer()
	if renderer == nil {
		return
	}
	ws := r.workspace
	shown := render.Workspace{Boxes: ws.boxes, Styles: ws.styles}
	for _, w := range ws.windows {
		hasPage := len(r.windows[w.Window]) > 0
		if w.isWidgetPane() || (w.isPane && hasPage) {
			shown.Panes = append(shown.Panes, w.Pane)
		}
	}
	if len(shown.Panes) > 0 {
		r.ensureTab()
	}
	renderer.Arrange(shown)
}

// ensureTab shows a blank page in the browser's tab if the main program has no document, because the
// other windows need a tab to be in. The page is no coroutine's, so that program's target stays void.
func (r *runner) ensureTab() {
	_, hasHadPage := r.windows[""]
	renderer := r.renderer()
	if hasHadPage || r.hasBlankTab || renderer == nil {
		return
	}
	r.hasBlankTab = true
	r.pageCount++
	renderer.Show(&render.Page{ID: r.pageCount, Doc: edom.NewHTML()})
}
