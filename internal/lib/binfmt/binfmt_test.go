package binfmt

import (
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

func TestEveryHalfFloatSurvivesARoundTrip(t *testing.T) {
	for half := range uint16(math.MaxUint16) {
		if x := fromHalf(half); !math.IsNaN(x) && toHalf(x) != half {
			t.Fatalf("%#04x reads as %g, which is written as %#04x", half, x, toHalf(x))
		}
	}
}

func TestReadTakesOneStructure(t *testing.T) {
	format, err := Parse("u8 utf16le padding:2")
	if err != nil {
		t.Fatal(err)
	}
	const first, cutShort = "\x07a\x00\x00\x01\x00\x00..", "\x08b"
	r := strings.NewReader(first + cutShort)
	for _, want := range []value.Bytes{first, cutShort} {
		if got, err := format.Read(r, 100); got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
	if _, err := format.Read(r, 100); !errors.Is(err, io.EOF) {
		t.Errorf("at the end: got %v, want EOF", err)
	}
	if _, err := format.Read(strings.NewReader(strings.Repeat("x", 200)), 100); !exc.TooLarge.Is(err) {
		t.Errorf("without a terminator: got %v, want TooLarge", err)
	}
}
