package stream

import (
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// Options reads an object of options. The first mistake is kept for Err, and
// names that nobody asks for are ignored.
type Options struct {
	object *value.Object
	err    error
}

// OptionsArg returns the options in argument i, which may be absent.
func OptionsArg(c *lib.Call, i int) *Options {
	object, ok := c.Arg(i).(*value.Object)
	if !ok {
		object = value.NewObject(0)
	}
	return &Options{object: object}
}

// Err returns the first mistake met so far.
func (o *Options) Err() error { return o.err }

func (o *Options) fail(err error) {
	if o.err == nil {
		o.err = err
	}
}

func (o *Options) get(name, want string, fits func(value.Kind) bool) (value.Value, bool) {
	v, ok := o.object.Get(name)
	if !ok || v.Kind() <= value.KindNull {
		return nil, false
	}
	if !fits(v.Kind()) {
		o.fail(exc.WrongDataType.New("option %s is %s, want %s", name, lib.TypeName(v), want))
		return nil, false
	}
	return v, true
}

// String returns an option, or "".
func (o *Options) String(name string) string {
	if v, ok := o.get(name, "string", func(k value.Kind) bool { return k == value.KindString }); ok {
		return value.Stringify(v)
	}
	return ""
}

// Bool returns an option, or false.
func (o *Options) Bool(name string) bool {
	v, ok := o.get(name, "boolean", func(k value.Kind) bool { return k == value.KindBoolean })
	return ok && v == value.True
}

// Number returns an option that must lie between least and most, or fallback.
func (o *Options) Number(name string, fallback, least, most float64) float64 {
	v, ok := o.get(name, "real", value.Kind.IsNumeric)
	if !ok {
		return fallback
	}
	if n := value.Numerify(v); n >= least && n <= most {
		return n
	}
	o.fail(exc.InvalidValue.New("option %s is %s, want %.10g to %.10g", name, value.Stringify(v), least, most))
	return fallback
}

// Seconds returns an option that is a time of up to 18 hours, or fallback.
func (o *Options) Seconds(name string, fallback time.Duration) time.Duration {
	return time.Duration(o.Number(name, fallback.Seconds(), 0.001, 18*60*60) * float64(time.Second))
}

// MessageLimit returns the option maxmessagesize, as far as the session has
// memory for it.
func (o *Options) MessageLimit(c *lib.Call) int {
	return min(int(o.Number("maxmessagesize", 1<<20, 1, 1<<30)), c.Room())
}
