package interp_test

import (
	"context"
	"encoding/binary"
	"errors"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

func inUTF16(order binary.AppendByteOrder, text string) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func TestEncodings(t *testing.T) {
	const source = "<hvml>\n<exit>\n'''caf\u00e9\n\U0001F375'''\n</exit>\n</hvml>\n"
	engine := newEngine(t, interp.Options{})
	for name, data := range map[string][]byte{
		"mark":     []byte("\uFEFF" + source),
		"CRLF":     []byte(strings.ReplaceAll(source, "\n", "\r\n")),
		"CR":       []byte(strings.ReplaceAll(source, "\n", "\r")),
		"UTF-16LE": inUTF16(binary.LittleEndian, "\uFEFF"+source),
		"UTF-16BE": inUTF16(binary.BigEndian, "\uFEFF"+source),
	} {
		program, err := engine.Compile("main.hvml", data)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got, err := engine.Run(t.Context(), program, interp.Input{}); err != nil || value.Stringify(got.Value) != "caf\u00e9\n\U0001F375" {
			t.Errorf("%s: got %q, %v", name, got.Value, err)
		}
	}
	for place, data := range map[string][]byte{
		"main.hvml:3:7": []byte(strings.ReplaceAll(source, "\u00e9", "\xe9")),
		"main.hvml:1:2": inUTF16(binary.LittleEndian, source),
	} {
		_, err := engine.Compile("main.hvml", data)
		if err == nil || !strings.Contains(err.Error(), place+": BadEncoding") || !strings.Contains(err.Error(), "save the file as UTF-8") {
			t.Errorf("%s: got %v", place, err)
		}
	}
}

func TestDeepSourceIsRefused(t *testing.T) {
	engine := newEngine(t, interp.Options{})
	for _, nested := range [][2]string{
		{"", "<div>"},
		{"<exit with ", "["},
		{"<exit with ", "("},
		{"<exit with ", "{a:"},
		{"<exit with ", "{{ "},
		{"<exit with (", "-"},
		{"<exit with (", "not "},
		{"<exit with (", "1+"},
		{"<exit with (", "2**"},
		{"<exit with (", "a="},
		{"<exit with $a", ".b"},
		{"<exit with ", `$a("`},
	} {
		_, err := engine.Compile("main.hvml", []byte("<hvml>"+nested[0]+strings.Repeat(nested[1], 100_000)))
		if e, ok := errors.AsType[*interp.Error](err); !ok || e.Name != "MaxRecursionDepth" {
			t.Errorf("%q: got %.200v", nested, err)
		}
	}
}

func TestPanicEndsOnlyItsSession(t *testing.T) {
	engine := newEngine(t, interp.Options{Variables: map[string]value.Value{
		"now": &value.Dynamic{Get: func(value.Caller, []value.Value) (value.Value, error) { panic("out of tea") }},
		"later": &value.Dynamic{Get: func(c value.Caller, _ []value.Value) (value.Value, error) {
			return nil, c.Block(func(context.Context) error { panic("out of tea") })
		}},
	}})
	for _, call := range []string{"$now()", "$later()"} {
		_, err := engine.Run(t.Context(), compile(t, engine, "\n<choose on="+call+" silently><catch/></choose>"), interp.Input{})
		if e, ok := errors.AsType[*interp.Error](err); !ok || e.Name != "InternalFailure" || e.Line != 2 || !strings.Contains(e.Info, "out of tea") {
			t.Errorf("%s: got %v", call, err)
		}
		if got, err := engine.Run(t.Context(), compile(t, engine, "<exit with 7 />"), interp.Input{}); err != nil || got.Value != value.Number(7) {
			t.Errorf("after %s: got %v, %v", call, got.Value, err)
		}
	}
}

func TestEveryTextCountsAsANode(t *testing.T) {
	const page = `<archetype name="t"><i>$?</i></archetype><p>a</p><p></p><update on="p" at="textContent" with 'b' />
		<choose on 'c'><update on=$@ to="append" with=$t /></choose><erase on="i" /><b>d</b>`
	for limit, fits := range map[int]bool{8: false, 9: true} { // html, head, body and three elements with a text each
		engine := newEngine(t, interp.Options{Limits: interp.Limits{Nodes: limit}})
		_, err := engine.Run(t.Context(), compile(t, engine, page), interp.Input{})
		if fits != (err == nil) || !fits && !strings.Contains(err.Error(), "--max-nodes") {
			t.Errorf("with a limit of %d: got %v", limit, err)
		}
	}
}
