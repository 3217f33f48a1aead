package interp_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

func TestCheckUsesCompilers(t *testing.T) {
	noQuestions := func(s *value.Source) (value.Script, error) {
		var mistakes []error
		for offset, r := range s.Text {
			if r == '?' {
				mistakes = append(mistakes, s.At(offset, errors.New("no questions")))
			}
		}
		return func(value.Host) (value.Value, error) { return value.Null, nil }, errors.Join(mistakes...)
	}
	engine, err := interp.New(interp.Options{
		Compilers: map[string]value.Compiler{".calm": noQuestions},
		Permissions: interp.Permissions{Site: fstest.MapFS{
			"index.hvml":   {Data: []byte(`<hvml><init as "a" from "lib/one.calm" /><choose on 1 by "FUNC: f@lib/two.calm" /></hvml>`)},
			"lib/one.calm": {Data: []byte("yes\nwhy? how?")},
			"lib/two.calm": {Data: []byte("?")},
			"loose.calm":   {Data: []byte("é?")},
			"notes.txt":    {Data: []byte("?")},
		}},
	})
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	loaded := []string{"lib/one.calm:2:4", "lib/one.calm:2:9", "lib/two.calm:1:1"}
	for path, want := range map[string][]string{"index.hvml": loaded, ".": append(loaded, "loose.calm:1:2"), "loose.calm": {"loose.calm:1:2"}} {
		mistakes, err := engine.Check(path)
		var got []string
		for _, m := range mistakes {
			got = append(got, fmt.Sprintf("%s:%d:%d", strings.ReplaceAll(m.File, `\`, "/"), m.Line, m.Column))
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("Check(%q) = %v, %v; want %v", path, got, err, want)
		}
	}
}
