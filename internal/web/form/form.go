// Package form reads what a request carries: a query, a form, JSON, files.
package form

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/charset"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// Limits bounds one body.
type Limits struct {
	Fields int    // bytes of all that is kept in memory
	Files  int    // bytes of all files together
	Dir    string // for the files; "" is the system's
}

// Body is what was posted.
type Body struct {
	Fields value.Value   // $_POST: an object for a form, and otherwise JSON's value, text or bytes
	Files  *value.Object // $_FILES
	saved  []*File       // all that are on disk
}

// Error is a body that was refused. Its text is fit for the sender.
type Error struct {
	Status int
	Reason string
}

func (e *Error) Error() string { return e.Reason }

// Query returns the fields of a query or a plain form, in their order.
func Query(query string) *value.Object {
	fields := value.NewObject(0)
	for pair := range strings.SplitSeq(query, "&") {
		name, text, _ := strings.Cut(pair, "=")
		if pair != "" {
			add(fields, unescape(name), value.String(unescape(text)))
		}
	}
	return fields
}

// add makes an array of a field that is repeated, or whose name ends in [].
func add(fields *value.Object, name string, v value.Value) {
	old, repeated := fields.Get(name)
	list, isList := old.(*value.Array)
	switch {
	case isList:
		list.Append(v)
	case repeated:
		fields.Set(name, value.NewArray(old, v))
	case strings.HasSuffix(name, "[]"):
		fields.Set(name, value.NewArray(v))
	default:
		fields.Set(name, v)
	}
}

// unescape keeps a field with a stray percent sign as it was sent.
func unescape(text string) string {
	if decoded, err := url.QueryUnescape(text); err == nil {
		text = decoded
	}
	return Text(text)
}

// Text replaces what is not UTF-8.
func Text(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }

// SendsJSON reports whether a request's body is JSON, so that even an empty one has a value.
func SendsJSON(r *http.Request) bool {
	kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	return isJSON(kind) && r.Method != http.MethodGet && r.Method != http.MethodHead
}

func isJSON(kind string) bool { return kind == "application/json" || strings.HasSuffix(kind, "+json") }

// Read reads a request's body. Call Remove when the files are no longer needed.
func Read(r *http.Request, limits Limits) (*Body, error) {
	b := &Body{Fields: value.NewObject(0), Files: value.NewObject(0)}
	kind, params, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	if kind == "multipart/form-data" {
		err := b.readParts(multipart.NewReader(r.Body, params["boundary"]), limits)
		if err != nil {
			b.Remove()
		}
		return b, err
	}
	room := limits.Fields
	text, err := readText(r.Body, &room, limits)
	if err != nil {
		return b, err
	}
	if text == "" && !isJSON(kind) {
		return b, nil
	}
	switch {
	case isJSON(kind):
		b.Fields, err = parseJSON(text, params["charset"])
	case kind == "application/x-www-form-urlencoded":
		b.Fields = Query(text)
	case strings.HasPrefix(kind, "text/"):
		text, err = charset.Decode([]byte(text), kind, params["charset"])
		b.Fields = value.String(text)
		err = malformed(err)
	default:
		b.Fields = value.Bytes(text)
	}
	return b, err
}

func parseJSON(body, label string) (value.Value, error) {
	// JSON is UTF-8, though some clients name their default charset whatever they send.
	text, err := charset.Decode([]byte(body), "", "")
	if err != nil && label != "" {
		text, err = charset.Decode([]byte(body), "", label)
	}
	if err != nil {
		return nil, malformed(err)
	}
	if strings.Trim(text, " \t\r\n") == "" {
		return value.Null, nil
	}
	// The text is read twice. Our parser keeps the keys' order and explains a mistake
	// better, but it also takes eJSON, which the standard library's then refuses.
	v, err := syntax.ParseData(text)
	if err != nil {
		return nil, malformed(errors.New(exc.From(err).Info))
	}
	err = json.Unmarshal([]byte(text), new(json.RawMessage))
	if bad, ok := errors.AsType[*json.SyntaxError](err); ok {
		err = fmt.Errorf("%w, at byte %d", err, bad.Offset)
	}
	return v, malformed(err)
}

func tooLarge(format string, limit int) error {
	return &Error{http.StatusRequestEntityTooLarge, fmt.Sprintf(format, limit)}
}

// malformed blames an error on the sender. It leaves nil as it is.
func malformed(err error) error {
	if err == nil {
		return nil
	}
	return &Error{http.StatusBadRequest, "The request cannot be read: " + err.Error() + "."}
}

// readText reads to the end, and takes the size from the room that is left for fields.
func readText(r io.Reader, room *int, limits Limits) (string, error) {
	var text strings.Builder
	if _, err := io.Copy(&text, io.LimitReader(r, int64(max(*room, 0))+1)); err != nil {
		return "", malformed(err)
	}
	*room -= text.Len()
	if *room < 0 {
		return "", tooLarge("The fields have more than %d bytes (--max-event).", limits.Fields)
	}
	return text.String(), nil
}

func (b *Body) readParts(parts *multipart.Reader, limits Limits) error {
	const perPart = 100 // bytes that each part counts for, so that empty ones are bounded too
	fieldRoom := limits.Fields
	fileRoom := int64(limits.Files)
	for {
		part, err := parts.NextRawPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a body that was cut short
			return nil
		}
		if err != nil {
			return malformed(err)
		}
		name := Text(part.FormName())
		fieldRoom -= perPart + len(name)
		if part.FileName() != "" && fieldRoom >= 0 {
			if err := b.save(name, part, &fileRoom, limits); err != nil {
				return err
			}
			continue
		}
		text, err := readText(part, &fieldRoom, limits)
		if err != nil {
			return err
		}
		// A file field that was left empty comes with an empty file name.
		isEmptyFileField := text == "" && strings.Contains(part.Header.Get("Content-Disposition"), `filename=""`)
		if !isEmptyFileField {
			add(b.Fields.(*value.Object), name, value.String(Text(text)))
		}
	}
}
