package interp

import (
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/browser"
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// A browserEvent stands in a handler's frame for the `$?` of an event from the browser.
//
// That `$?` is a large object which many handlers never read, so it is built only when one does. It
// must still show the elements as they were when the handler began, so snapshots of them are kept. No
// program sees a browserEvent itself: frame.readResult gives the object in its place.
type browserEvent struct {
	origin                     edom.Node     // a snapshot of the element that is observed
	target                     edom.Node     // a snapshot of the element where the event began
	originHandle, targetHandle uint64        // from pageHandle
	bubbled                    bool          // those are different elements
	timeStamp                  float64       // as the browser reported it
	x, y                       float64       // likewise
	details                    *value.Object // what else the browser reported, or nil
	built                      *value.Object // the `$?`, once it has been built
}

func (*browserEvent) Kind() value.Kind { return value.KindNative }

// eventData returns what a handler's frame holds as the `$?` of an event from the browser.
func (p *page) eventData(e *render.Event, origin, target *edom.Node) value.Value {
	if e.Posted != nil {
		return e.Posted
	}
	b := &browserEvent{bubbled: origin != target, timeStamp: e.TimeStamp, x: e.X, y: e.Y, details: e.Details}
	b.originHandle = p.pageHandle(origin)
	b.targetHandle = p.pageHandle(target)
	if browser.ValueIsContent(origin) || browser.ValueIsContent(target) {
		b.built = b.build(origin, target) // a snapshot has no content, so this cannot wait
		return b
	}
	b.origin = origin.Snapshot()
	b.target = target.Snapshot()
	return b
}

// pageHandle returns a number for n that no element of another page has. Programs and page scripts get it
// in hexadecimal; static/post.js computes the same.
func (p *page) pageHandle(n *edom.Node) uint64 { return uint64(p.ID)<<32 | uint64(p.Doc.Handle(n)) }

func (b *browserEvent) object() *value.Object {
	if b.built == nil {
		b.built = b.build(&b.origin, &b.target)
	}
	return b.built
}

// build makes the object. What it says of elements comes from the server's document, so a visitor
// cannot make it up.
func (b *browserEvent) build(origin, target *edom.Node) *value.Object {
	object := value.NewObject(18)
	describeElement(object, origin, elementKeys{"originTag", "originId", "originClass", "originName", "originValue"})
	describeElement(object, target, elementKeys{"targetTag", "targetId", "targetClass", "targetName", "targetValue"})
	object.Set("targetDiffersOrigin", value.Bool(b.bubbled))
	object.Set("timeStamp", value.Number(b.timeStamp))
	object.Set("relativeX", value.Number(b.x))
	object.Set("relativeY", value.Number(b.y))
	object.Set("details", b.buildDetails(origin, target))
	object.Set("attr", doc.Attributes(origin))
	object.Set("originHandle", value.String(strconv.FormatUint(b.originHandle, 16)))
	object.Set("targetHandle", value.String(strconv.FormatUint(b.targetHandle, 16)))
	return object
}

func (b *browserEvent) buildDetails(origin, target *edom.Node) *value.Object {
	details := value.NewObject(8)
	// The browser reports only the keys that are held down.
	for _, modifier := range [...]string{"altKey", "ctrlKey", "metaKey", "shiftKey"} {
		details.Set(modifier, value.False)
	}
	if b.details != nil {
		for key, v := range b.details.All() {
			details.Set(key, v)
		}
	}
	// These are set last, so that they replace whatever the browser sent under their names.
	_, checked := target.Attr("checked")
	details.Set("checked", value.Bool(checked))
	details.Set("dataset", browser.Dataset(origin))
	return details
}

// elementKeys are the keys under which `$?` describes one element.
type elementKeys struct{ tag, id, class, name, value string }

func describeElement(object *value.Object, n *edom.Node, keys elementKeys) {
	attribute := func(name string) value.Value {
		text, _ := n.Attr(name)
		return value.String(text)
	}
	text, _ := doc.ValueOf(n)
	object.Set(keys.tag, value.String(strings.ToUpper(n.Tag())))
	object.Set(keys.id, attribute("id"))
	object.Set(keys.class, attribute("class"))
	object.Set(keys.name, attribute("name"))
	object.Set(keys.value, value.String(text))
}
