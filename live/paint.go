package live

import (
	"errors"
	"fmt"
	"html"
	"slices"
	"strconv"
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
		serializer := edom.Serializer{MapAttribute: s.mapAttribute, MapText: s.mapText}
		answer.XML = p.Doc.IsXML()
		if !s.ended && !answer.XML {
			answer.Live = true
			serializer.Handles = p.Doc
			serializer.Script = s.scriptTag(p, *answer.buffer)
			// A browser resolves the script's address against the base that it has met so far.
			serializer.ScriptBefore = foreignBase(p.Doc)
		}
		answer.Document = serializer.Document((*answer.buffer)[:0], p.Doc)
		if answer.Live && needsEarlyScript(answer.Document) {
			answer.Document = withFirstScript(answer.Document, s.registry.config.EarlyURL, p)
		}
		*answer.buffer = answer.Document
	}
	if answer.Live {
		s.out.page = s.tab()
		s.registry.painted(s)
		s.setAlarm(s.registry.config.AttachTimeout, "attach-timeout")
		// HTML cannot carry these, so they wait in the first batch.
		s.writeAllPanes(false)
		s.writeDialogs()
		s.writeEffects()
	}
	s.registry.config.Metrics.FirstPaint.Observe(time.Since(s.started).Seconds())
	s.visit.Paint(answer)
}

// Recycle takes back a paint whose Document has been sent, to use its buffer again.
func (r *Registry) Recycle(p Paint) {
	if p.buffer != nil && cap(*p.buffer) <= 256<<10 {
		r.paints.Put(p.buffer)
	}
}

// scriptStart returns the script's tag up to where the pages' setups begin to differ.
func scriptStart(config Config) string {
	socket := appendInQuotes(nil, ejson.AppendQuoted(nil, config.SocketURL))
	return fmt.Sprintf(
		`<script type="module" src="%s" data-hvml='{"version":%d,"socket":%s,"heartbeat":%d,"maxEvent":%d`,
		html.EscapeString(config.ScriptURL), protocolVersion, socket, config.Heartbeat.Milliseconds(), config.MaxEvent)
}

// scriptTag returns the renderer's tag with this page's setup. It overwrites scratch,
// which saves it from allocating buffers of its own.
func (s *Session) scriptTag(p *render.Page, scratch []byte) string {
	shape := shapeOf(p.Doc, p.Doc.Root(), 0, 0)
	setup := ejson.AppendQuoted(append(scratch[:0], `,"token":`...), s.token)
	setup = strconv.AppendInt(append(setup, `,"page":`...), int64(p.ID), 10)
	setup = strconv.AppendUint(append(setup, `,"shape":`...), uint64(shape), 10)
	if s.visit.Watch != "" {
		setup = ejson.AppendQuoted(append(setup, `,"watch":`...), s.visit.Watch)
	}
	setup = appendFilters(append(setup, `,"filters":`...), p)
	restOfScratch := setup[len(setup):]
	escaped := appendInQuotes(restOfScratch, setup)
	return s.registry.scriptStart + string(escaped) + `}'></script>`
}

// appendInQuotes escapes JSON for an attribute in single quotes. There its many
// double quotes can stay as they are.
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
