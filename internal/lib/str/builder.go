package str

import (
	"cmp"
	"iter"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// memberSize is what a member of a container takes besides its text.
const memberSize = 32

// builder makes a string, charging for each part first. It ignores whatever is
// added after a failure.
type builder struct {
	env  lib.Env
	text strings.Builder
	paid int // charged for by expect, and not yet written
	err  error
}

// expect pays for, and makes room for, times pieces of size bytes and more bytes
// besides. A long text then need not be copied as it grows.
func (b *builder) expect(times int64, size, more int) {
	b.err = cmp.Or(meter.ChargeEach(b.env, times, size), checkLength(times, size), b.env.Charge(more))
	if b.err == nil {
		b.paid = int(times)*size + more
		b.text.Grow(b.paid)
	}
}

// charge pays for times pieces of size bytes, out of what expect has paid if that is enough.
func (b *builder) charge(times int64, size int) error {
	if size > 0 && times <= int64(b.paid/size) {
		b.paid -= int(times) * size
		return nil
	}
	return meter.ChargeEach(b.env, times, size)
}

func (b *builder) add(parts ...string) {
	if b.err != nil {
		return
	}
	for _, part := range parts {
		b.err = b.charge(1, len(part))
		if b.err != nil {
			return
		}
		b.text.WriteString(part)
	}
}

func (b *builder) repeat(s string, times int64) {
	if b.err != nil || times <= 0 || s == "" {
		return
	}
	b.err = b.charge(times, len(s))
	if b.err != nil {
		return
	}
	b.err = checkLength(times, len(s))
	if b.err != nil {
		return
	}
	b.writeRepeated(s, int(times)*len(s))
}

// writeRepeated writes size bytes of s repeated, by doubling what it has
// written. [strings.Repeat] would need as much memory again for its result.
func (b *builder) writeRepeated(s string, size int) {
	b.text.Grow(size)
	start := b.text.Len()
	b.text.WriteString(s)
	for done := len(s); done < size; done = b.text.Len() - start {
		b.text.WriteString(b.text.String()[start : start+min(done, size-done)])
	}
}

// checkLength refuses what would crash a program that runs without a memory limit.
func checkLength(times int64, size int) error {
	const longest = 1 << 30
	if times > int64(longest/size) {
		return exc.TooLarge.New("the result would be longer than %d bytes", longest)
	}
	return nil
}

func (b *builder) result() (value.Value, error) { return value.String(b.text.String()), b.err }

// concat joins parts into a new string. Use it for a single part too, if that
// was cut from a longer string: the part would otherwise keep all of that in
// memory, while the session is charged only for the part.
func concat(env lib.Env, parts ...string) (value.Value, error) {
	b := builder{env: env}
	b.add(parts...)
	return b.result()
}

// arrayOf returns an array of copies of the pieces.
func arrayOf(env lib.Env, pieces iter.Seq[string]) (value.Value, error) {
	var items []value.Value
	for piece := range pieces {
		if err := env.Charge(memberSize + len(piece)); err != nil {
			return nil, err
		}
		items = append(items, value.String(strings.Clone(piece)))
	}
	return value.NewArray(items...), nil
}
