package datetime

import (
	"strings"
	"time"

	"github.com/ncruces/go-strftime"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func printStandard(c *lib.Call) (value.Value, error) {
	standard, err := c.Keyword(0, "iso8601", "atom", "rfc3339", "w3c", "rfc3339-ex", "cookie",
		"rfc822", "rfc850", "rfc1036", "rfc1123", "rfc2822", "rss", "rfc7231")
	if err != nil {
		return nil, err
	}
	t, err := zonedTimeArg(c, 1)
	if err != nil {
		return nil, err
	}
	var layout string
	switch standard {
	case "iso8601":
		layout = "2006-01-02T15:04:05-0700"
	case "atom", "rfc3339", "w3c":
		layout = "2006-01-02T15:04:05-07:00"
	case "rfc3339-ex":
		layout = "2006-01-02T15:04:05.000-07:00"
	case "cookie":
		layout = "Monday, 02-Jan-2006 15:04:05 MST"
	case "rfc822", "rfc1036":
		layout = "Mon, 02 Jan 06 15:04:05 -0700"
	case "rfc850":
		layout = time.RFC850
	case "rfc7231":
		layout = "Mon, 02 Jan 2006 15:04:05 GMT"
		t = t.UTC()
	default:
		layout = time.RFC1123Z
	}
	return value.String(t.Format(layout)), nil
}

func formatParts(c *lib.Call) (value.Value, error) {
	parts, ok := c.Arg(1).(*value.Object)
	if !ok {
		return Format(c, c.Host().Now().In(c.Host().Location()))
	}
	t, err := assemble(c, parts)
	if err != nil {
		return nil, err
	}
	return Format(c, t)
}

// longestDirective is the most bytes that one % directive writes.
const longestDirective = 99

// Format writes t as the first argument says.
func Format(c *lib.Call, t time.Time) (value.Value, error) {
	layout, inUTC := strings.CutPrefix(c.String(0), "{UTC}")
	if inUTC {
		t = t.UTC()
	}
	if err := c.Charge(len(layout) + longestDirective*strings.Count(layout, "%")); err != nil {
		return nil, err
	}
	if strings.ContainsAny(layout, "{}") {
		layout = strings.NewReplacer("%%", "%%", `\{`, "{", `\}`, "}", "{m}", "%L", "{%z:}", "%:z").Replace(layout)
	}
	return value.String(strftime.Format(applyFlags(layout, t), t)), nil
}
