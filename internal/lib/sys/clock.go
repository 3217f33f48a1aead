package sys

import (
	"context"
	"math"
	"math/big"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/datetime"
	"github.com/hvml-live/hvml/interp/value"
)

// maxSeconds is the most that a time.Duration holds.
const maxSeconds = float64(math.MaxInt64 / time.Second)

func now(c *lib.Call) (value.Value, error) {
	if c.Has(0) {
		return datetime.Format(c, c.Host().Now().In(c.Host().Location()))
	}
	return value.LongInt(c.Host().Now().Unix()), nil
}

func nowISO(c *lib.Call) (value.Value, error) {
	return value.String(c.Host().Now().In(c.Host().Location()).Format("2006-01-02T15:04:05-0700")), nil
}

func nowPrecisely(c *lib.Call) (value.Value, error) {
	form, err := c.Keyword(0, "longdouble", "object")
	if err != nil && !c.Silently {
		return nil, err
	}
	t := c.Host().Now()
	if form != "object" {
		return value.LongDouble(float64(t.UnixMicro()) / 1e6), nil
	}
	o := value.NewObject(2)
	o.Set("sec", value.LongInt(t.Unix()))
	o.Set("usec", value.LongInt(t.Nanosecond()/1000))
	return o, nil
}

func setClock(c *lib.Call) (value.Value, error) {
	given := c.Arg(0)
	var micro value.Value = value.Number(0)
	if o, ok := given.(*value.Object); ok {
		given, _ = o.Get("sec")
		micro, _ = o.Get("usec")
	}
	microIsValid := micro.Kind().IsNumeric() && lib.Int(micro) >= 0 && lib.Int(micro) <= 999_999
	if !given.Kind().IsNumeric() || !microIsValid {
		return nil, exc.InvalidValue.New("want a number of seconds in sec, and 0 to 999999 in usec")
	}
	seconds := value.Numerify(given) + float64(lib.Int(micro))/1e6
	if math.IsNaN(seconds) || seconds < 0 || seconds > maxSeconds {
		return nil, exc.InvalidValue.New("%v is not a time that the clock can show", seconds)
	}
	if err := c.Host().SetClock(time.UnixMicro(int64(math.Round(seconds * 1e6)))); err != nil {
		return nil, err
	}
	c.Fire(c.Self, "change:time", c.Arg(0))
	return value.True, nil
}

func sleep(c *lib.Call) (value.Value, error) {
	seconds := c.Float(0)
	if math.IsNaN(seconds) || seconds < 0 {
		return nil, exc.InvalidValue.New("cannot sleep for %v seconds", seconds)
	}
	return zeroLike(c.Arg(0)), c.Block(func(ctx context.Context) error {
		select {
		case <-time.After(time.Duration(min(seconds, maxSeconds) * float64(time.Second))):
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	})
}

func zeroLike(number value.Value) value.Value {
	switch number.(type) {
	case value.LongInt:
		return value.LongInt(0)
	case value.ULongInt:
		return value.ULongInt(0)
	case value.LongDouble:
		return value.LongDouble(0)
	case value.BigInt:
		return value.BigInt{Int: new(big.Int)}
	}
	return value.Number(0)
}
