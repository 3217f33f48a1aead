package edom

import (
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/interp/value"
)

// A Region is a stretch of content that is replaced later, such as a placeholder for data that is still loading. It
// lies between two markers, which are empty `template` elements, since HTML allows those anywhere and shows nothing.
type Region struct{ start, end *Node }

// Watcher is told when the string that has it in a [markup.Hole] has been put
// into a document as markup.
type Watcher interface{ Inserted(*Document) error }

// TellWatchers tells the watchers in v that it has been put into d.
func (d *Document) TellWatchers(v value.Value) error {
	s, ok := v.(*markup.String)
	if !ok {
		return nil
	}
	for i := range s.Holes {
		watcher, isWatched := s.Holes[i].Watcher().(Watcher)
		if !isWatched {
			continue
		}
		if err := watcher.Inserted(d); err != nil {
			return err
		}
	}
	return nil
}

// Regions finds what lies between markers with those ids. The end may be deeper
// than the start, as it is when a `tbody` was implied.
func (d *Document) Regions(startID, endID string) (found []Region) {
	hasID := func(n *Node, id string) bool {
		own, _ := n.Attr("id")
		return own == id && n.Tag() == "template"
	}
	for _, start := range d.ByID(startID, nil) {
		end := start.following(start.Parent())
		for end != nil && !hasID(end, endID) && !hasID(end, startID) {
			end = end.following(start.Parent())
		}
		if end != nil && hasID(start, startID) && hasID(end, endID) {
			found = append(found, Region{start, end})
		}
	}
	return found
}

// Fill puts v in place of the region and its markers.
func (d *Document) Fill(r Region, v value.Value) error {
	if !r.end.Attached() { // the region was inside another, which has been filled
		return nil
	}
	for n := r.end; n != nil && n != r.start.Parent(); n = n.Parent() {
		for old := n.Previous(); old != nil && old != r.start; old = n.Previous() {
			d.Discard(old)
		}
	}
	err := d.Insert(r.end, Before, v)
	d.Release(r)
	return err
}

// Release removes the region's markers and leaves its content.
func (d *Document) Release(r Region) {
	d.Discard(r.start)
	d.Discard(r.end)
}
