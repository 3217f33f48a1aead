package mqtt

import (
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// checkName refuses what a broker would drop the connection for.
func checkName(name string) error {
	isForbidden := func(r rune) bool { return unicode.IsControl(r) || unicode.Is(unicode.Noncharacter_Code_Point, r) }
	isText := utf8.ValidString(name) && !strings.ContainsFunc(name, isForbidden)
	if name == "" || len(name) > math.MaxUint16 || !isText {
		const reason = "%.60q is not a topic: want 1 to 65535 bytes of text without control characters"
		return exc.InvalidValue.New(reason, name)
	}
	return nil
}

func checkTopic(topic string) error {
	if strings.ContainsAny(topic, "+#") {
		return exc.InvalidValue.New("the topic %.60q has a + or #, which are for subscribing", topic)
	}
	return checkName(topic)
}

func checkFilter(filter string) error {
	plain := unshared(filter)
	levels := strings.Split(plain, "/")
	for i, level := range levels {
		isWildcard := level == "+" || (level == "#" && i == len(levels)-1)
		if strings.ContainsAny(level, "+#") && !isWildcard {
			const reason = "in the filter %.60q, + must be a whole level, and # the whole last one"
			return exc.InvalidValue.New(reason, filter)
		}
	}
	if err := checkName(filter); err != nil {
		return err
	}
	if strings.HasPrefix(filter, "$share") && (plain == "" || plain == filter) {
		return exc.InvalidValue.New("%.60q is not a shared subscription such as $share/GROUP/FILTER", filter)
	}
	return nil
}

// unshared returns the FILTER of "$share/GROUP/FILTER", or else all of filter.
func unshared(filter string) string {
	if rest, ok := strings.CutPrefix(filter, "$share/"); ok {
		_, filter, _ = strings.Cut(rest, "/")
	}
	return filter
}

// matches reports whether a subscription's filter covers topic.
func matches(filter, topic string) bool {
	filter = unshared(filter)
	// Topics such as $SYS/uptime are the broker's own, and a leading wildcard does not cover them.
	if strings.HasPrefix(topic, "$") && !strings.HasPrefix(filter, "$") {
		return false
	}
	for {
		want, filterRest, filterGoesOn := strings.Cut(filter, "/")
		level, topicRest, topicGoesOn := strings.Cut(topic, "/")
		switch {
		case want == "#":
			return true
		case want != "+" && want != level:
			return false
		case !topicGoesOn:
			return !filterGoesOn || filterRest == "#" // "a/#" covers "a" too
		case !filterGoesOn:
			return false
		}
		filter, topic = filterRest, topicRest
	}
}

// subscriptionID percent-encodes the characters of filter that mean something in the
// `for` attribute of `observe`.
func subscriptionID(filter string) string {
	var id strings.Builder
	for _, r := range filter {
		if !strings.ContainsRune(`*?%\,`, r) && !unicode.IsSpace(r) {
			id.WriteRune(r)
			continue
		}
		for _, b := range []byte(string(r)) {
			fmt.Fprintf(&id, "%%%02X", b)
		}
	}
	return id.String()
}
