package interp

import (
	"strings"

	"github.com/hvml-live/hvml/internal/dom/browser"
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// A browserEvent stands in a frame for an event's `$?`, which many handlers
// never read. No program sees it: frame.outcome gives the object.
type browserEvent struct {
	origin, target  edom.Node // as they were when the handler began
	bubbled         bool
	timeStamp, x, y float64
	details         *value.Object
	built           *value.Object
}

func (*browserEvent) Kind() value.Kind { return value.KindNative }

func newBrowserEvent(e *render.Event, origin, target *edom.Node) *browserEvent {
	b := &browserEvent{bubbled: origin != target, timeStamp: e.TimeStamp, x: e.X, y: e.Y, details: e.Details}
	if browser.ValueIsContent(origin) || browser.ValueIsContent(target) {
		b.build(origin, target) // a snapshot has no content
	} else {
		b.origin, b.target = origin.Snapshot(), target.Snapshot()
	}
	return b
}

func (b *browserEvent) object() *value.Object {
	if b.built == nil {
		b.build(&b.origin, &b.target)
	}
	return b.built
}

// build makes the object, mostly from the document.
func (b *browserEvent) build(origin, target *edom.Node) {
	object := value.NewObject(16)
	describeElement(object, origin, [...]string{"originTag", "originId", "originClass", "originName", "originValue"})
	describeElement(object, target, [...]string{"targetTag", "targetId", "targetClass", "targetName", "targetValue"})
	object.Set("targetDiffersOrigin", value.Bool(b.bubbled))
	object.Set("timeStamp", value.Number(b.timeStamp))
	object.Set("relativeX", value.Number(b.x))
	object.Set("relativeY", value.Number(b.y))

	details := value.NewObject(8)
	for _, modifier := range [...]string{"altKey", "ctrlKey", "metaKey", "shiftKey"} {
		details.Set(modifier, value.False)
	}
	if b.details != nil {
		for key, v := range b.details.All() {
			details.Set(key, v)
		}
	}
	// The server knows these, so a visitor cannot make them up.
	_, checked := target.Attr("checked")
	details.Set("checked", value.Bool(checked))
	details.Set("dataset", browser.Dataset(origin))
	object.Set("details", details)
	object.Set("attr", doc.Attributes(origin))
	b.built = object
}

func describeElement(object *value.Object, n *edom.Node, keys [5]string) {
	object.Set(keys[0], value.String(strings.ToUpper(n.Tag())))
	for i, name := range [...]string{"id", "class", "name"} {
		text, _ := n.Attr(name)
		object.Set(keys[i+1], value.String(text))
	}
	text, _ := doc.ValueOf(n)
	object.Set(keys[4], value.String(text))
}
