// Package datetime is $DATETIME: it formats times and breaks them down.
package datetime

import (
	"math"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

const doc = "Formats times and breaks them down. A time is in seconds since 1970, and `null` or none means now. " +
	"A zone is a name such as `Europe/Oslo`, and none means the runner's; the zones are built in. " +
	"Names of days and months are in English."

// Table returns the variable's methods.
func Table() *lib.Table {
	return lib.NewTable("DATETIME", doc, []lib.Method{
		{
			Name:     "time_prt",
			Params:   "standard? string|null, time? real|null, zone? string|null",
			Returns:  "string",
			Volatile: true,
			Doc: "Writes a time by a standard: `iso8601` (the default, whose offset has no colon), `atom`, " +
				"`rfc3339`, `w3c`, `rfc3339-ex` (with milliseconds), `cookie`, `rfc822`, `rfc850`, `rfc1036`, " +
				"`rfc1123`, `rfc2822`, `rss` or `rfc7231` (HTTP's, always in GMT).",
			Example: `$DATETIME.time_prt('rfc3339', 1700000000, 'Asia/Kolkata') => '2023-11-15T03:43:20+05:30'`,
			Func:    printStandard,
		},
		{
			Name:     "time_prt.iso8601",
			Returns:  "string",
			Volatile: true,
			Doc:      "Is `time_prt` without arguments.",
			Func: func(c *lib.Call) (value.Value, error) {
				c.Args = nil
				return printStandard(c)
			},
		},
		{
			Name:     "fmttime",
			Params:   "format string, time? real|null, zone? string|null",
			Returns:  "string",
			Volatile: true,
			Doc: "Writes a time as C's `strftime` does, with the flags `-_0^#` and a width, as in `%_3d`. " +
				"Besides, `{m}` is the milliseconds, `{%z:}` the offset with " +
				"a colon, and a leading `{UTC}` overrides the zone. A backslash makes a brace literal.",
			Example: `$DATETIME.fmttime('%e %B, %H:%M:%S.{m}', 1700000000.25, 'Europe/Oslo')` +
				` => '14 November, 23:13:20.250'`,
			Func: func(c *lib.Call) (value.Value, error) {
				t, err := zonedTimeArg(c, 1)
				if err != nil {
					return nil, err
				}
				return Format(c, t)
			},
		},
		{
			Name:     "fmtbdtime",
			Params:   "format string, parts? object|null",
			Returns:  "string",
			Volatile: true,
			Doc:      "Writes a broken-down time, or else the present, as `fmttime` does.",
			Example:  `$DATETIME.fmtbdtime('%A', { year: 124, mon: 1, mday: 29 }) => 'Thursday'`,
			Func:     formatParts,
		},
		{
			Name:     "localtime",
			Params:   "time? real|null, zone? string|null",
			Returns:  "object",
			Volatile: true,
			Doc: "Breaks a time down into `usec`, `sec`, `min`, `hour`, `mday` (from 1), `mon` (from 0), `year` " +
				"(since 1900), `wday` (0 is Sunday), `yday` (from 0), `isdst` (1 in summer time) and `tz`.",
			Example: `$DATETIME.localtime(1700000000, 'Asia/Tokyo').hour => 7`,
			Func: func(c *lib.Call) (value.Value, error) {
				t, err := zonedTimeArg(c, 0)
				return breakDown(t), err
			},
		},
		{
			Name:     "utctime",
			Params:   "time? real|null",
			Returns:  "object",
			Volatile: true,
			Doc:      "Is `localtime` in UTC.",
			Example:  `$DATETIME.utctime(1700000000).hour => 22`,
			Func: func(c *lib.Call) (value.Value, error) {
				t, err := timeArg(c, 0)
				return breakDown(t.UTC()), err
			},
		},
		{
			Name:    "mktime",
			Params:  "parts object",
			Returns: "longdouble",
			Doc: "Reverses `localtime`. Only `year`, `mon` and `mday` are needed, and a part out of range carries " +
				"over, so the 32nd of January is the 1st of February. `isdst` picks between the two readings of an " +
				"hour that the clock repeats. A `longdouble` keeps microseconds until the year 2242.",
			Example: `$DATETIME.mktime({ year: 100, mon: 0, mday: 1, tz: 'UTC' }) => 946684800FL`,
			Func: func(c *lib.Call) (value.Value, error) {
				t, err := assemble(c, c.Args[0].(*value.Object))
				return value.LongDouble(float64(t.Unix()) + float64(t.Nanosecond())/1e9), err
			},
		},
	})
}

// maxSeconds is about 30 million years, well within what time.Time holds.
const maxSeconds = 1e15

// timeArg returns the time in argument i, to the microsecond, or else the present.
func timeArg(c *lib.Call, i int) (time.Time, error) {
	if !c.Has(i) {
		return c.Host().Now(), nil
	}
	if math.Abs(c.Float(i)) <= maxSeconds {
		seconds, fraction := math.Modf(c.Float(i))
		return time.Unix(int64(seconds), 1000*int64(math.Round(fraction*1e6))), nil
	}
	return time.Time{}, exc.InvalidValue.New("the time %.40s is out of range", c.String(i))
}

// zonedTimeArg returns the time in argument i, in the zone that follows it.
func zonedTimeArg(c *lib.Call, i int) (time.Time, error) {
	t, err := timeArg(c, i)
	if err != nil {
		return t, err
	}
	zone, err := zoneOf(c, c.Arg(i+1))
	if err != nil {
		return t, err
	}
	return t.In(zone), nil
}

// lastZone saves loading a zone again for each row of a table of times.
type lastZone struct{ zone *time.Location }

// zoneOf returns the zone that v names, or the runner's if v is absent.
func zoneOf(c *lib.Call, v value.Value) (zone *time.Location, err error) {
	name := value.Stringify(v)
	own := c.Host().Location()
	if v.Kind() <= value.KindNull || name == own.String() {
		return own, nil
	}
	last := lib.State[lastZone](c)
	if last.zone == nil || last.zone.String() != name {
		last.zone, err = host.LoadLocation(name)
	}
	return last.zone, err
}
