package operator

import (
	"fmt"
	"strings"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// The specification demands some casts that nobody expects. They stay, because programs written
// for other interpreters rely on them, and the functions of this file warn of them under --dev.

// AdviseOfNumberCast warns if one of the values, which are about to be compared as numbers, is
// not a number and does not spell one.
func AdviseOfNumberCast(env lib.Env, values ...value.Value) {
	advisor := lib.AdvisorOf(env)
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
func AdviseOfTextCast(env lib.Env, values ...value.Value) {
	advisor := lib.AdvisorOf(env)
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
func adviseOfTextOrder(env lib.Env, a, b string) {
	advisor := lib.AdvisorOf(env)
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
	return "this " + lib.TypeName(v)
}
