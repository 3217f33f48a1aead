package live

import (
	"errors"
	"html"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/edom"
	"github.com/hvml-live/hvml/internal/ejson"
	"github.com/hvml-live/hvml/internal/render"
)

// protocolVersion changes when a page from an older server cannot talk to this one.
const protocolVersion = 1

var errNoPaint = errors.New("the program gave no answer in time (--attach-timeout)")

// tab returns the page in the browser's tab, or nil.
func (s *Session) tab() *render.Page {
	if i := slices.IndexFunc(s.pages, func(p *render.Page) bool { return p.Window == "" }); i >= 0 {
		return s.pages[i]
	}
	return nil
}

// paint answers the request. A page whose program goes on carries handles and the script.
func (s *Session) paint(answer Paint) {
	s.painted = true
	if p := s.tab(); p != nil && answer.Err == nil {
		serializer := edom.Serializer{Rewrite: s.registry.rewriteURL}
		if answer.XML = p.Doc.IsXML(); !s.ended && !answer.XML {
			answer.Live, serializer.Handles, serializer.HeadEnd = true, p.Doc, s.scriptTag(p)
		}
		answer.Document = serializer.Document(make([]byte, 0, 4<<10), p.Doc)
	}
	if answer.Live {
		s.out.page = s.tab()
		s.registry.painted(s)
		s.closeIn(s.registry.config.AttachTimeout, "attach-timeout")
		s.writeDialogs()
		s.writeEffects()
	}
	s.registry.config.Metrics.FirstPaint.Observe(time.Since(s.started).Seconds())
	s.visit.Paint(answer)
}

func (s *Session) scriptTag(p *render.Page) string {
	config := &s.registry.config
	setup := strconv.AppendInt([]byte(`{"version":`), protocolVersion, 10)
	setup = ejson.AppendQuoted(append(setup, `,"socket":`...), config.SocketURL)
	setup = ejson.AppendQuoted(append(setup, `,"token":`...), s.token)
	setup = strconv.AppendInt(append(setup, `,"page":`...), int64(p.ID), 10)
	setup = strconv.AppendUint(append(setup, `,"shape":`...), uint64(shapeOf(p.Doc, p.Doc.Root(), 0, 0)), 10)
	setup = strconv.AppendInt(append(setup, `,"heartbeat":`...), config.Heartbeat.Milliseconds(), 10)
	setup = strconv.AppendInt(append(setup, `,"maxEvent":`...), int64(config.MaxEvent), 10)
	if s.visit.Watch != "" {
		setup = ejson.AppendQuoted(append(setup, `,"watch":`...), s.visit.Watch)
	}
	setup = append(appendFilters(append(setup, `,"filters":`...), p), '}')
	inQuotes := strings.ReplaceAll(strings.ReplaceAll(strings.ReplaceAll(string(setup), "&", "&amp;"), "'", "&#39;"), "<", "&lt;")
	return `<script type="module" src="` + html.EscapeString(config.ScriptURL) + `" data-hvml='` + inQuotes + `'></script>`
}

// shapeOf sums up which element is in which, and which have text. A browser's
// parser rearranges markup that HTML does not allow; the renderer computes the
// same sum, and if it differs asks for the document as a tree.
func shapeOf(d *edom.Document, n *edom.Node, parent, sum uint32) uint32 {
	handle, text := d.Handle(n), uint32(0)
	sum = sum*31 + handle*7 + parent
	if only, ok := n.OnlyText(); ok && !n.Is("noscript") {
		return sum*3 + hasInk(only)
	}
	for child := n.First(); child != nil && !n.Is("noscript"); child = child.Next() {
		if !child.IsText() {
			sum = shapeOf(d, child, handle, sum)
		} else {
			text |= hasInk(child.Text())
		}
	}
	return sum*3 + text
}

// hasInk is 1 if text is more than white space.
func hasInk(text string) uint32 {
	if strings.TrimLeft(text, " \t\n\r\f") == "" {
		return 0
	}
	return 1
}

// rewriteURL turns a URL of the hvml scheme (section 2.1.19.1), which is
// //HOST/APP/RUNNER/GROUP/PATH, into one of the site. Other attributes than
// those that load something may hold a visitor's text.
func (r *Registry) rewriteURL(attribute, url string) string {
	switch attribute {
	case "href", "src", "xlink:href", "poster", "data", "action", "formaction":
	default:
		return url
	}
	rest, ok := strings.CutPrefix(url, "hvml://")
	if !ok && !strings.HasPrefix(url, "//localhost/_") {
		return url
	}
	parts := strings.SplitN(strings.TrimPrefix(rest, "//"), "/", 5)
	if len(parts) < 5 {
		return url
	}
	path := strings.TrimLeft(parts[4], `/\`)
	if parts[1] == "_renderer" && parts[2] == "_builtin" {
		return r.config.BasePath + "/_hvml/assets/" + path
	}
	return r.config.BasePath + "/" + path
}
