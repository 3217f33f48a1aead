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

// expect makes room for so many pieces and some more bytes, so that a long text is never moved.
func (b *builder) expect(times int64, size, more int) {
	b.err = cmp.Or(meter.ChargeEach(b.env, times, size), checkLength(times, size), b.env.Charge(more))
	if b.err == nil {
		b.paid = int(times)*size + more
		b.text.Grow(b.paid)
	}
}

// charge takes what has been paid first.
func (b *builder) charge(times int64, size int) error {
	if size > 0 && times <= int64(b.paid/size) {
		b.paid -= int(times) * size
		return nil
	}
	return meter.ChargeEach(b.env, times, size)
}

func (b *builder) add(parts ...string) {
	for _, part := range parts {
		if b.err == nil {
			b.err = b.charge(1, len(part))
			if b.err == nil {
				b.text.WriteString(part)
			}
		}
	}
}

func (b *builder) repeat(s string, times int64) {
	if b.err == nil && times > 0 && s != "" {
		b.err = b.charge(times, len(s))
		if b.err == nil {
			b.err = checkLength(times, len(s))
		}
		if b.err == nil {
			b.writeRepeated(s, int(times)*len(s))
		}
	}
}

// writeRepeated doubles the text in place, as [strings.Repeat] would take as much again.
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

// concat returns a new string. A part of a long string must be copied so, or
// it would keep alive memory that the session is no longer charged for.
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
