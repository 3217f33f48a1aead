package server

import (
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/text/language"

	"github.com/hvml-live/hvml/interp/value"
)

// requestData builds $REQ: the query's fields in their order, then the path's.
func requestData(r *http.Request, found route) value.Value {
	data := value.NewObject(0)
	for pair := range strings.SplitSeq(r.URL.RawQuery, "&") {
		if name, text, _ := strings.Cut(pair, "="); pair != "" {
			data.Set(unescape(name), value.String(unescape(text)))
		}
	}
	for _, param := range found.params {
		data.Set(param[0], value.String(strings.ToValidUTF8(param[1], "\uFFFD")))
	}
	return data
}

// unescape keeps a field with a stray percent sign as it was sent.
func unescape(text string) string {
	if decoded, err := url.QueryUnescape(text); err == nil {
		text = decoded
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}

// localeOf returns the visitor's first language, such as "fr_CA".
func localeOf(r *http.Request) string {
	const fallback, longest = "en_US", 256
	accepted := r.Header.Get("Accept-Language")
	if accepted == "" || len(accepted) > longest {
		return fallback
	}
	tags, _, err := language.ParseAcceptLanguage(accepted)
	if err != nil || len(tags) == 0 {
		return fallback
	}
	base, _ := tags[0].Base()
	region, confidence := tags[0].Region()
	if confidence == language.No {
		return fallback
	}
	return base.String() + "_" + region.String()
}
