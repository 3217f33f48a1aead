package datetime

import (
	"math"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func breakDown(t time.Time) *value.Object {
	summer := 0
	if t.IsDST() {
		summer = 1
	}
	fields := []struct {
		key string
		n   int
	}{
		{"usec", t.Nanosecond() / 1000}, {"sec", t.Second()}, {"min", t.Minute()}, {"hour", t.Hour()},
		{"mday", t.Day()}, {"mon", int(t.Month()) - 1}, {"year", t.Year() - 1900},
		{"wday", int(t.Weekday())}, {"yday", t.YearDay() - 1}, {"isdst", summer},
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
	const required = 3
	var n [7]int
	for i, key := range [len(n)]string{"year", "mon", "mday", "hour", "min", "sec", "usec"} {
		v, found := parts.Get(key)
		switch {
		case !found && i >= required:
		case !found:
			return time.Time{}, exc.InvalidValue.New("the broken-down time has no %q", key)
		case !v.Kind().IsNumeric():
			return time.Time{}, exc.WrongDataType.New("%q is %s, want a number", key, lib.TypeName(v))
		case math.Abs(value.Numerify(v)) <= math.MaxInt32:
			n[i] = int(lib.Int(v))
		default:
			return time.Time{}, exc.InvalidValue.New("%q is out of range", key)
		}
	}
	name, _ := parts.Get("tz")
	if name.Kind() > value.KindNull && name.Kind() != value.KindString {
		return time.Time{}, exc.WrongDataType.New(`"tz" is %s, want a string`, lib.TypeName(name))
	}
	zone, err := zoneOf(c, name)
	if err != nil {
		return time.Time{}, err
	}
	t := time.Date(1900+n[0], time.Month(n[1]+1), n[2], n[3], n[4], n[5], 1000*n[6], zone)
	if summer, _ := parts.Get("isdst"); summer.Kind().IsNumeric() && lib.Int(summer) >= 0 && t.IsDST() != (lib.Int(summer) > 0) {
		return otherReading(t), nil
	}
	return t, nil
}

// otherReading returns the other time at which the clock shows what it does at
// t, or t if the clock shows that only once.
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
