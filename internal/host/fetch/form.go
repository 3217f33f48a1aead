package fetch

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// setParams sends an object as a form, and text as a form that is encoded already.
func (w *web) setParams(params value.Value) error {
	var form string
	switch params.Kind() {
	case value.KindObject:
		form = encodeForm(params.(*value.Object))
	case value.KindString:
		form = encodeHoles(params)
	default:
		return exc.WrongDataType.New("a request's parameters are %s, want an object or a string", params.Kind())
	}
	switch {
	case w.method == http.MethodPost || w.method == http.MethodPut || w.method == http.MethodPatch:
		w.header.Set("Content-Type", "application/x-www-form-urlencoded")
		w.body = form
	case w.url.RawQuery != "" && form != "":
		w.url.RawQuery += "&" + form
	default:
		w.url.RawQuery += form
	}
	return nil
}

// encodeForm keeps the fields' order. A list repeats its key; what is nested
// deeper goes as JSON.
func encodeForm(fields *value.Object) string {
	var pairs []string
	add := func(key string, v value.Value) {
		if v == value.Undefined {
			return
		}
		text := ""
		if v.Kind().IsContainer() {
			text = ejson.JSON(v)
		} else if v != value.Null {
			text = rawText(v)
		}
		pairs = append(pairs, url.QueryEscape(key)+"="+url.QueryEscape(text))
	}
	for key, v := range fields.All() {
		if list, ok := v.(value.List); ok {
			for member := range list.Values() {
				add(key, member)
			}
		} else {
			add(key, v)
		}
	}
	return strings.Join(pairs, "&")
}

// encodeHoles escapes the values that were put into a string such as
// "a=$a&b=$b", so that none of them can add a field.
func encodeHoles(form value.Value) string {
	s, ok := form.(*markup.String)
	if !ok {
		return value.Stringify(form)
	}
	return s.Join(func(_ int, h markup.Hole) string {
		if h.Encoded {
			return h.Text
		}
		return url.QueryEscape(h.Text)
	})
}

// rawText is v as text, or the bytes themselves of a byte sequence.
func rawText(v value.Value) string {
	if b, ok := v.(value.Bytes); ok {
		return string(b)
	}
	return value.Stringify(v)
}
