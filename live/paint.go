package live

import (
	"errors"
	"fmt"
	"html"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/ejson"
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
		answer.buffer = s.registry.paints.Get().(*[]byte)
		serializer := edom.Serializer{Rewrite: s.registry.rewriteURL}
		answer.XML = p.Doc.IsXML()
		if !s.ended && !answer.XML {
			answer.Live, serializer.Handles, serializer.HeadEnd = true, p.Doc, s.scriptTag(p, *answer.buffer)
		}
		answer.Document = serializer.Document((*answer.buffer)[:0], p.Doc)
		*answer.buffer = answer.Document
	}
	if answer.Live {
		s.out.page = s.tab()
		s.registry.painted(s)
		s.setAlarm(s.registry.config.AttachTimeout, "attach-timeout")
		s.writeDialogs()
		s.writeEffects()
	}
	s.registry.config.Metrics.FirstPaint.Observe(time.Since(s.started).Seconds())
	s.visit.Paint(answer)
}

// Recycle takes back a paint whose Document has been sent.
func (r *Registry) Recycle(p Paint) {
	if p.buffer != nil && cap(*p.buffer) <= 256<<10 {
		r.paints.Put(p.buffer)
	}
}

// scriptStart is the script's tag, up to the part of its setup that is one page's.
func scriptStart(config Config) string {
	return fmt.Sprintf(`<script type="module" src="%s" data-hvml='{"version":%d,"socket":%s,"heartbeat":%d,"maxEvent":%d`,
		html.EscapeString(config.ScriptURL), protocolVersion, appendInQuotes(nil, ejson.AppendQuoted(nil, config.SocketURL)),
		config.Heartbeat.Milliseconds(), config.MaxEvent)
}

// scriptTag may use scratch.
func (s *Session) scriptTag(p *render.Page, scratch []byte) string {
	setup := ejson.AppendQuoted(append(scratch[:0], `,"token":`...), s.token)
	setup = strconv.AppendInt(append(setup, `,"page":`...), int64(p.ID), 10)
	setup = strconv.AppendUint(append(setup, `,"shape":`...), uint64(shapeOf(p.Doc, p.Doc.Root(), 0, 0)), 10)
	if s.visit.Watch != "" {
		setup = ejson.AppendQuoted(append(setup, `,"watch":`...), s.visit.Watch)
	}
	setup = appendFilters(append(setup, `,"filters":`...), p)
	return s.registry.scriptStart + string(appendInQuotes(setup[len(setup):], setup)) + `}'></script>`
}

// appendInQuotes escapes JSON for an attribute in single quotes, which spares its own.
func appendInQuotes(dst, json []byte) []byte {
	for _, c := range json {
		if c == '&' || c == '\'' || c == '<' {
			dst = fmt.Appendf(dst, "&#%d;", c)
		} else {
			dst = append(dst, c)
		}
	}
	return dst
}

// shapeOf sums up which element is in which, and which have text. A browser's
// parser rearranges markup that HTML does not allow; the renderer computes the
// same sum, and if it differs asks for the document as a tree.
func shapeOf(d *edom.Document, n *edom.Node, parent, sum uint32) uint32 {
	handle, text := d.Handle(n), uint32(0)
	sum = sum*31 + handle*7 + parent
	if only, ok := n.OnlyText(); ok && !n.Is("noscript") {
		return sum*3 + hasVisibleText(only)
	}
	for child := n.First(); child != nil && !n.Is("noscript"); child = child.Next() {
		if !child.IsText() {
			sum = shapeOf(d, child, handle, sum)
		} else {
			text |= hasVisibleText(child.Text())
		}
	}
	return sum*3 + text
}

// hasInk is 1 if text is more than white space.
func hasVisibleText(text string) uint32 {
	for _, c := range []byte(text) {
		if c != ' ' && c != '\t' && c != '\n' && c != '\r' && c != '\f' {
			return 1
		}
	}
	return 0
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
