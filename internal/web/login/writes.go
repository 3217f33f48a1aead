package login

import "github.com/hvml-live/hvml/interp/value"

// A writeTracker notes which keys of $_SESSION a program writes or removes.
//
// Comparing the data before and after is not enough, because a page's copy may
// be stale. If this page has "dark" and another has since saved "light", then
// writing "dark" here changes nothing in the copy, but must change the cookie.
type writeTracker struct {
	written map[string]bool
	stops   []func() // each ends the watch on one container
}

// restart forgets the writes so far, and watches data as it is now. A write at
// any depth below a key counts as a write of that key. Data has no cycles.
func (t *writeTracker) restart(data *value.Object) {
	t.stop()
	t.written = map[string]bool{}
	t.stops = append(t.stops, data.Watch(func(c value.Change) { t.written[c.Key] = true }))
	t.stops = append(t.stops, data.WatchAbsentDeletes(func(key string) { t.written[key] = true }))
	for key, member := range data.All() {
		t.watchNested(key, member)
	}
}

func (t *writeTracker) watchNested(key string, v value.Value) {
	container, ok := v.(value.Container)
	if !ok {
		return
	}
	t.stops = append(t.stops, container.Watch(func(value.Change) { t.written[key] = true }))
	if object, ok := v.(*value.Object); ok {
		t.stops = append(t.stops, object.WatchAbsentDeletes(func(string) { t.written[key] = true }))
	}
	for member := range container.Values() {
		t.watchNested(key, member)
	}
}

func (t *writeTracker) stop() {
	for _, stop := range t.stops {
		stop()
	}
	t.stops = nil
}
