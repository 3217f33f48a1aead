package data

import (
	"crypto/sha256"
	"encoding/binary"
	"hash/maphash"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/binfmt"
	"github.com/hvml-live/hvml/interp/value"
)

func inspectMethods() []lib.Method {
	seed := maphash.MakeSeed()
	return []lib.Method{
		{
			Name:    "type",
			Params:  "data? any",
			Returns: "string",
			Doc:     "Names the type of the data.",
			Example: `$DATA.type(7L) => 'longint'`,
			Func: func(c *lib.Call) (value.Value, error) {
				if _, ok := c.Arg(0).(*binfmt.Buffer); ok {
					return value.String(value.KindBytes.String()), nil
				}
				return value.String(lib.TypeName(c.Arg(0))), nil
			},
		},
		{
			Name:    "is_container",
			Params:  "data? any",
			Returns: "boolean",
			Doc:     "Tells whether the data is an array, tuple, set or object.",
			Example: `$DATA.is_container({ size: 4 }) => true`,
			Func:    func(c *lib.Call) (value.Value, error) { return value.Bool(c.Arg(0).Kind().IsContainer()), nil },
		},
		{
			Name:    "is_linear_container",
			Params:  "data? any",
			Returns: "boolean",
			Doc:     "Tells whether the data is an array, tuple or set.",
			Example: `$DATA.is_linear_container({ size: 4 }) => false`,
			Func: func(c *lib.Call) (value.Value, error) {
				_, ok := c.Arg(0).(value.List)
				return value.Bool(ok), nil
			},
		},
		{
			Name:    "count",
			Params:  "data? any",
			Returns: "ulongint",
			Doc:     "Counts a container's members. `undefined` counts as 0 and anything else as 1.",
			Example: `$DATA.count(['red', 'green', 'blue']) => 3UL`,
			Func: func(c *lib.Call) (value.Value, error) {
				if kind := c.Arg(0).Kind(); kind != value.KindUndefined && !kind.IsContainer() {
					return value.ULongInt(1), nil
				}
				return countChildren(c)
			},
		},
		{
			Name:    "nr_children",
			Params:  "data? any",
			Returns: "ulongint",
			Doc:     "Counts a container's members. Anything else has none.",
			Example: `$DATA.nr_children('red') => 0UL`,
			Func:    countChildren,
		},
		{
			Name:    "memsize",
			Aliases: []string{"size"},
			Params:  "data? any",
			Returns: "ulongint",
			Doc: "Estimates the bytes that the data takes, members included. " +
				"Other interpreters give other figures.",
			Func: func(c *lib.Call) (value.Value, error) {
				size, err := value.Size(c.Arg(0), c.Room())
				// Size has given up. Data can be larger than the limit only by sharing
				// members, and counting each use of those could take very long.
				if err == nil && size > c.Room() {
					err = exc.TooLarge.New("a copy of the data would take more than the session's %d bytes", c.Room())
				}
				return value.ULongInt(size), err
			},
		},
		{
			Name:    "key",
			Params:  "data? any",
			Returns: "ulongint",
			Doc: "Makes a number to file the data under. A scalar's key is a 64-bit hash of its type and value; " +
				"that of a container or entity stands for that very one, for as long as it exists.",
			Func: func(c *lib.Call) (value.Value, error) {
				v := c.Arg(0)
				isScalar := v.Kind() <= value.KindBytes
				if !isScalar {
					return value.ULongInt(maphash.Comparable(seed, v)), nil
				}
				sum := sha256.Sum256([]byte(v.Kind().String() + ":" + value.Stringify(v)))
				return value.ULongInt(binary.BigEndian.Uint64(sum[:])), nil
			},
		},
		{
			Name:    "imgdiff",
			Params:  "files... any",
			Returns: "longint",
			Doc:     "Raises `Unsupported`.",
			Func: func(*lib.Call) (value.Value, error) {
				return nil, exc.Unsupported.New(
					"images cannot be compared here; run a program that does so with $STREAM.open('pipe:…')")
			},
		},
	}
}

func countChildren(c *lib.Call) (value.Value, error) {
	if container, ok := c.Arg(0).(value.Container); ok {
		return value.ULongInt(container.Len()), nil
	}
	return value.ULongInt(0), nil
}
