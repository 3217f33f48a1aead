package operator

import (
	"fmt"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/interp/value"
)

// The specification demands some casts that nobody expects. They stay, because programs written
// for other interpreters rely on them, and the functions of this file warn of them under --dev.

// An Advisor can tell the author of a likely mistake. A [meter.Meter] may be one.
type Advisor interface {
	// IsAdvising reports whether anyone listens. Ask before looking for a mistake, so that a
	// deployed site does not pay for the search.
	IsAdvising() bool
	Advise(format string, args ...any)
}

// AdvisorOf returns env as an advisor, or nil if nobody listens.
func AdvisorOf(env meter.Meter) Advisor {
	advisor, ok := env.(Advisor)
	if !ok || !advisor.IsAdvising() {
		return nil
	}
	return advisor
}

// AdviseOfNumberCast warns if one of the values, which are about to be compared as numbers, is
// not a number and does not spell one.
func AdviseOfNumberCast(env meter.Meter, values ...value.Value) {
	advisor := AdvisorOf(env)
	if advisor == nil {
		return
	}
	for _, v := range values {
		if !standsForNumber(v) {
			advisor.Advise("%s is compared as the number %s here; test for it first with ==, which does not cast it",
				describe(v), value.Stringify(value.Number(value.Numerify(v))))
			return
		}
	}
}

func standsForNumber(v value.Value) bool {
	if text, ok := value.AsString(v); ok {
		_, spelled := ParseNumber(strings.TrimSpace(text))
		return spelled
	}
	if entity, ok := v.(value.Native); ok {
		_, countable := entity.Property("__number")
		return countable
	}
	return isNumberOrBoolean(v)
}

// AdviseOfTextCast warns if one of the values, which have just matched as text, has no text of
// its own: null is then taken for the word "null", and an empty array for the empty string.
func AdviseOfTextCast(env meter.Meter, values ...value.Value) {
	advisor := AdvisorOf(env)
	if advisor == nil {
		return
	}
	for _, v := range values {
		if isAbsent(v) || v.Kind().IsContainer() {
			advisor.Advise("%s is compared as the text %.40q here; test for it first with ==, which does not cast it",
				describe(v), value.Stringify(v))
			return
		}
	}
}

// adviseOfTextOrder warns if two strings spell numbers, whose order is not that of their texts.
func adviseOfTextOrder(env meter.Meter, a, b string) {
	advisor := AdvisorOf(env)
	if advisor == nil {
		return
	}
	x, xIsNumber := ParseNumber(a)
	y, yIsNumber := ParseNumber(b)
	if xIsNumber && yIsNumber && value.Compare(x, y) != strings.Compare(a, b) {
		advisor.Advise("%.40q and %.40q are both strings, so they are compared as text; "+
			"write + before one to compare them as numbers", a, b)
	}
}

func describe(v value.Value) string {
	switch {
	case v.Kind() == value.KindString:
		return fmt.Sprintf("the string %.40q", value.Stringify(v))
	case isAbsent(v) || isNumberOrBoolean(v):
		return value.Stringify(v)
	}
	return "this " + v.Kind().String()
}
