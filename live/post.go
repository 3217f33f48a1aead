package live

import (
	"bytes"
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// This file is the server's side of HVML.post, with which a page's scripts raise events.

// mentionsPost reports whether some code names HVML.post. A visitor's text cannot make it seem to,
// because a value that is put into a script has its punctuation escaped.
func mentionsPost(code []byte) bool {
	return bytes.Contains(code, []byte("HVML.post")) || bytes.Contains(code, []byte("HVML?.post"))
}

// needsEarlyScript reports whether a first paint has a script that may post before the renderer starts.
func needsEarlyScript(document []byte) bool {
	if mentionsPost(document) || bytes.Contains(document, []byte("get_element_hvml_handle")) {
		return true
	}
	// What a script's file holds is not known here. Those that wait for the end of the page run in order.
	followsRenderer := false
	for {
		_, rest, found := bytes.Cut(document, []byte("<script "))
		if !found {
			return false
		}
		var attributes []byte
		attributes, document, _ = bytes.Cut(rest, []byte(">"))
		has := func(text string) bool { return bytes.Contains(attributes, []byte(text)) }
		waits := (has(` type="module"`) || has(` defer="`)) && !has(` async="`)
		runsAfterRenderer := waits && followsRenderer
		if has(" data-hvml='") {
			followsRenderer = true
		} else if has(` src="`) && !runsAfterRenderer {
			return true
		}
	}
}

// withFirstScript puts a script at the start of a document's head, where it runs before any of the page's
// own, and no <base> can misdirect it.
func withFirstScript(document []byte, url string, p *render.Page) []byte {
	at := 0
	if head := bytes.Index(document, []byte("<head ")); head >= 0 {
		at = head + bytes.IndexByte(document[head:], '>') + 1
	}
	tag := fmt.Appendf(nil, `<script src="%s" data-page="%d"></script>`, html.EscapeString(url), p.ID)
	return slices.Insert(document, at, tag...)
}

// readPosted makes a posted event ready for the program, and reports whether it may have it.
func (s *Session) readPosted(page *render.Page, m *message) bool {
	data := value.Value(value.Null)
	if text := *m.posted; strings.TrimSpace(text) != "" {
		var err error
		data, err = syntax.ParseData(text)
		if err != nil {
			s.warnOfPost(fmt.Sprintf("the data of %.40q is not JSON: %.200s", m.event.Type, err))
			return false
		}
	}
	m.event.Unexpected = !s.isKnownToPost(page)
	if key := trustedKeyIn(data); key != "" && m.event.Unexpected {
		s.warnOfPost(fmt.Sprintf("the data of %.40q has the key %q, which only a page that is known to post may send; "+
			"name HVML.post in one of the page's own scripts, if only in a comment", m.event.Type, key))
		return false
	}
	m.event.Posted = data
	m.event.Bubbles = false
	return true
}

// warnOfPost tells why a posted event is dropped. Visitors decide what is posted, so it does so once a session.
func (s *Session) warnOfPost(why string) {
	if s.hasWarnedOfPost {
		return
	}
	s.hasWarnedOfPost = true
	s.log().Warn("dropping an event from HVML.post", "why", why)
}

// trustedKeyIn returns a key of the data that, in any other event, only the server fills in, or "".
// Programs rely on what those say of an element, so a visitor must not be able to pass a post off as a
// click on a page whose author has never heard of posting.
func trustedKeyIn(data value.Value) string {
	object, ok := data.(*value.Object)
	if !ok {
		return ""
	}
	for key := range object.All() {
		switch key {
		case "originTag", "originId", "originClass", "originName", "originValue", "originHandle",
			"targetTag", "targetId", "targetClass", "targetName", "targetValue", "targetHandle",
			"targetDiffersOrigin", "attr", "details":
			return key
		}
	}
	return ""
}

// isKnownToPost reports whether a page's scripts name HVML.post. A page without a frame can use the
// tab's scripts too.
func (s *Session) isKnownToPost(p *render.Page) bool {
	if !p.KnownToPost {
		p.KnownToPost = s.scriptsMentionPost(p.Doc)
	}
	sharesTab := p.Window != "" && !p.InFrame
	return p.KnownToPost || (sharesTab && s.isKnownToPost(s.tab()))
}

func (s *Session) scriptsMentionPost(d *edom.Document) bool {
	base := ""
	for n := range d.Root().Elements() {
		for name, text := range n.Attrs() {
			if isCode(name, text) && mentionsPost([]byte(text)) {
				return true
			}
		}
		if href, ok := n.Attr("href"); ok && n.Is("base") && base == "" {
			base = s.mapAttribute(n, "href", href)
		}
		if n.Tag() != "script" {
			continue
		}
		src, _ := n.Attr("src")
		if mentionsPost([]byte(n.Text())) || (src != "" && s.fileMentionsPost(base, s.mapAttribute(n, "src", src))) {
			return true
		}
	}
	return false
}

// fileMentionsPost reads a script's file once a session, however often the visitor posts.
func (s *Session) fileMentionsPost(base, src string) bool {
	mentions, isRead := s.scriptFiles[src]
	if !isRead {
		mentions = mentionsPost(s.visit.Owner.ReadScript(base, src))
		if s.scriptFiles == nil {
			s.scriptFiles = map[string]bool{}
		}
		s.scriptFiles[src] = mentions
	}
	return mentions
}
