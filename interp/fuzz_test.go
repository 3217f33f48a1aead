package interp_test

import (
	"errors"
	"testing"

	"github.com/hvml-live/hvml/interp"
)

func newEngine(t testing.TB, options interp.Options) *interp.Engine {
	t.Helper()
	engine, err := interp.New(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = engine.Close() })
	return engine
}

// checkCompile fails unless the source compiles, or is refused with a position.
func checkCompile(t *testing.T, engine *interp.Engine, source string) {
	program, err := engine.Compile("main.hvml", []byte(source))
	mistakes := []error{err}
	if err == nil {
		mistakes = program.Warnings()
	}
	for _, mistake := range mistakes {
		if e, ok := errors.AsType[*interp.Error](mistake); !ok || e.Line < 1 || e.Column < 1 || e.Name == "InternalFailure" {
			t.Fatalf("not a diagnostic: %v", mistake)
		}
	}
}

func FuzzProgram(f *testing.F) {
	for _, seed := range []string{
		"#!/bin/hvml\n<!DOCTYPE hvml SYSTEM 'x: MATH FILE.FS:F'><hvml target=\"xml\"><x:init a=b/><v:init as=a with=1L /></hvml>",
		`<hvml><head><except type=` + "`NoData`" + ` raw><b>$x</b></except></head><body id="b">a &amp; $b.c <br><![CDATA[<]]></body></hvml>`,
		`<hvml><iterate on [1, 2] by "FILTER: GT $n"><update on="#a > b" at="attr.class" with += 'x' /></iterate></hvml>`,
		`<hvml><archedata name="d">{ a: "$?.b" }</archedata><test on=$a><match for="LIKE /x/i" excl/></test></hvml>`,
		`<hvml><p class &= "$a" hvml:responsively>{{ $a || 'b' }}<script>f("$x")</script></p><observe on="p" for="/^a/"/></hvml>`,
		"\xff\xfe<\x00h\x00v\x00m\x00l\x00/\x00>\x00",
	} {
		f.Add(seed)
	}
	engine := newEngine(f, interp.Options{})
	f.Fuzz(func(t *testing.T, source string) { checkCompile(t, engine, source) })
}

func FuzzExpression(f *testing.F) {
	for _, seed := range []string{
		`{ a: [! 1L, 0x2U, 3.5e2FL, 4N ], "b$c": bx0F, 'd': bb0000.1111, e: b64QQ== }`,
		`$a.b[-1]["c"].d!(1, 2) && $2?.x || $#top! ; ${a_$b}`,
		`(static a += -2 ** ~b // 3 if not c in (1,) ? _res[2] : _idx_++)`,
		`"""a {$b}c $(1 + 2) \u00e9 \$ {{ $d; 'e' }}""" // comment`,
	} {
		f.Add(seed)
	}
	engine := newEngine(f, interp.Options{})
	f.Fuzz(func(t *testing.T, expression string) {
		checkCompile(t, engine, "<hvml><init as='a'>\n"+expression+"\n</init></hvml>")
		checkCompile(t, engine, `<hvml><p title="`+expression+`">`+expression+"</p></hvml>")
	})
}
