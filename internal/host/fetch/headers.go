package fetch

import (
	"mime"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// setRaw reads the parameters of a RAW-HEADERS request: text with headers, an
// empty line and a body, or an object of headers in which "body" is the body.
func (w *web) setRaw(params value.Value) error {
	fields, ok := params.(*value.Object)
	switch {
	case params.Kind() == value.KindString:
		return w.setRawText(markup.Of(params))
	case !ok:
		return exc.WrongDataType.New("RAW-HEADERS parameters are %s, want a string or an object", params.Kind())
	}
	for name, v := range fields.All() {
		if name != "body" {
			if err := w.addHeader(name, value.Stringify(v)); err != nil {
				return err
			}
		}
	}
	body, _ := fields.Get("body")
	if body.Kind().IsContainer() {
		w.body = ejson.JSON(body)
		if w.header.Get("Content-Type") == "" {
			w.header.Set("Content-Type", "application/json")
		}
	} else if body.Kind() > value.KindNull {
		w.body = rawText(body)
	}
	return nil
}

// hole stands for a substituted value while the author's text is taken apart,
// so that no value has a say in where a header or the body starts.
const hole = "\x00"

// setRawText reads headers, an empty line and a body.
func (w *web) setRawText(s *markup.String) error {
	text, holes := strings.Join(s.Shape.Parts, hole), s.Holes
	if strings.Count(text, hole) != len(holes) {
		return exc.InvalidValue.New("RAW-HEADERS text holds a null character")
	}
	// fill puts the next of the values into each hole of text, and uses them up.
	fill := func(text string) string {
		parts := strings.Split(text, hole)
		for i := 1; i < len(parts); i++ {
			parts[i] = holes[0].Text + parts[i]
			holes = holes[1:]
		}
		return strings.Join(parts, "")
	}
	text = strings.TrimSpace(text)
	for text != "" {
		var line string
		line, text, _ = strings.Cut(text, "\n")
		line = strings.TrimSpace(line)
		if line == "" {
			break
		}
		name, content, found := strings.Cut(fill(line), ":")
		if !found {
			return exc.InvalidValue.New("the header %.60q has no colon", name)
		}
		if err := w.addHeader(name, content); err != nil {
			return err
		}
	}
	_, params, _ := mime.ParseMediaType(w.header.Get("Content-Type"))
	if boundary := params["boundary"]; boundary != "" {
		for _, h := range holes {
			if strings.Contains(h.Text, boundary) {
				return exc.InvalidValue.New("a value in the request's body holds its multipart boundary")
			}
		}
		// A multipart body needs CRLF after each of the author's lines.
		text = strings.NewReplacer("\r\n", "\r\n", "\n", "\r\n").Replace(text + "\n")
	}
	w.body = fill(text)
	return nil
}

func (w *web) addHeader(name, content string) error {
	if !httpguts.ValidHeaderFieldName(name) {
		return exc.InvalidValue.New("%.60q is not the name of a header", name)
	}
	if !httpguts.ValidHeaderFieldValue(content) {
		return exc.InvalidValue.New("the value of the header %.60s holds a line break or another control character",
			name)
	}
	switch strings.ToLower(name) {
	case "content-length", "transfer-encoding", "host", "connection", "upgrade", "accept-encoding":
		return nil // these follow from the URL, the body and what the client can read
	}
	w.header.Add(name, strings.TrimSpace(content))
	return nil
}
