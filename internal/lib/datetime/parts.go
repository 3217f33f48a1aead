package datetime

import (
	"math"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// breakDown returns the parts of t, named and counted as in C's struct tm.
func breakDown(t time.Time) *value.Object {
	summer := 0
	if t.IsDST() {
		summer = 1
	}
	fields := []struct {
		key string
		n   int
	}{
		{"usec", t.Nanosecond() / 1000},
		{"sec", t.Second()},
		{"min", t.Minute()},
		{"hour", t.Hour()},
		{"mday", t.Day()},
		{"mon", int(t.Month()) - 1},
		{"year", t.Year() - 1900},
		{"wday", int(t.Weekday())},
		{"yday", t.YearDay() - 1},
		{"isdst", summer},
	}
	parts := value.NewObject(len(fields) + 1)
	for _, f := range fields {
		parts.Set(f.key, value.Number(f.n))
	}
	parts.Set("tz", value.String(t.Location().String()))
	return parts
}

// assemble returns the time that a broken-down time stands for.
func assemble(c *lib.Call, parts *value.Object) (time.Time, error) {
	var year, month, day, hour, minute, second, micro int
	fields := []struct {
		key      string
		into     *int
		required bool
	}{
		{"year", &year, true},
		{"mon", &month, true},
		{"mday", &day, true},
		{"hour", &hour, false},
		{"min", &minute, false},
		{"sec", &second, false},
		{"usec", &micro, false},
	}
	for _, field := range fields {
		n, err := intPart(parts, field.key, field.required)
		if err != nil {
			return time.Time{}, err
		}
		*field.into = n
	}
	name, _ := parts.Get("tz")
	if name.Kind() > value.KindNull && name.Kind() != value.KindString {
		return time.Time{}, exc.InvalidValue.New(`"tz" is %s, want a string`, lib.TypeName(name))
	}
	zone, err := zoneOf(c, name)
	if err != nil {
		return time.Time{}, err
	}
	t := time.Date(1900+year, time.Month(month+1), day, hour, minute, second, 1000*micro, zone)

	// As in C, a negative isdst means that it is not known.
	summer, _ := parts.Get("isdst")
	isKnown := summer.Kind().IsNumeric() && lib.Int(summer) >= 0
	if isKnown && t.IsDST() != (lib.Int(summer) > 0) {
		return otherReading(t), nil
	}
	return t, nil
}

// intPart returns one number of a broken-down time, or 0 if it is absent and need not be there.
func intPart(parts *value.Object, key string, required bool) (int, error) {
	v, found := parts.Get(key)
	switch {
	case !found && required:
		return 0, exc.InvalidValue.New("the broken-down time has no %q", key)
	case !found:
		return 0, nil
	case !v.Kind().IsNumeric():
		return 0, exc.InvalidValue.New("%q is %s, want a number", key, lib.TypeName(v))
	case math.Abs(value.Numerify(v)) <= math.MaxInt32:
		return int(lib.Int(v)), nil
	}
	return 0, exc.InvalidValue.New("%q is out of range", key)
}

// otherReading returns the other time at which the clock shows what it does at
// t, as in the hour that is repeated when summer time ends, or t if there is
// none. It tries the zone's offsets of the day before and the day after.
func otherReading(t time.Time) time.Time {
	_, own := t.Zone()
	for _, distance := range []time.Duration{-24 * time.Hour, 24 * time.Hour} {
		_, near := t.Add(distance).Zone()
		other := t.Add(time.Duration(own-near) * time.Second)
		if _, offset := other.Zone(); offset == near && near != own {
			return other
		}
	}
	return t
}
