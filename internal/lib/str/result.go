package str

import (
	"iter"
	"strings"

	"github.com/hvml-live/hvml/internal/exc"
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
	err  error
}

func (b *builder) add(parts ...string) {
	for _, part := range parts {
		if b.err == nil {
			if b.err = b.env.Charge(len(part)); b.err == nil {
				b.text.WriteString(part)
			}
		}
	}
}

func (b *builder) repeat(s string, times int64) {
	if b.err == nil && times > 0 && s != "" {
		if b.err = lib.ChargeEach(b.env, times, len(s)); b.err == nil {
			b.err = checkLength(times, len(s))
		}
		if b.err == nil {
			b.text.WriteString(strings.Repeat(s, int(times)))
		}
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
