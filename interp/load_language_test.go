package interp_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// compileSteps is a language of one command to a line, whose value is the last.
func compileSteps(source *value.Source) (value.Script, error) {
	var script value.Script
	var mistakes []error
	offset := 0
	for line := range strings.Lines(source.Text) {
		at := offset
		offset += len(line)
		command, argument, _ := strings.Cut(strings.TrimSpace(line), " ")
		run := stepFor(source, command, argument)
		if run == nil {
			mistakes = append(mistakes, source.At(at, exc.BadName.New("no command %s", command)))
		}
		script = func(h value.Host) (value.Value, error) {
			v, err := run(h)
			return v, source.At(at, err)
		}
	}
	return script, errors.Join(mistakes...)
}

func stepFor(source *value.Source, command, argument string) value.Script {
	switch command {
	case "load":
		return func(h value.Host) (value.Value, error) { return h.Load(source, argument) }
	case "export": // a method of $STR, as the function f
		return func(value.Host) (value.Value, error) {
			return value.From(map[string]any{"f": func(c value.Caller, text string) (value.Value, error) {
				h, err := value.HostOf(c)
				if err != nil {
					return nil, err
				}
				str, _ := h.Variable("STR")
				method, _ := str.(value.Native).Property(argument)
				return h.Call(str, method, []value.Value{value.String(text)})
			}})
		}
	case "recurse":
		return func(h value.Host) (value.Value, error) {
			var deeper func() error
			deeper = func() error { return h.Nest(source.MaxNesting, deeper) }
			return nil, deeper()
		}
	}
	return nil
}

func withSteps(o *interp.Options) { o.Compilers = map[string]value.Compiler{".steps": compileSteps} }

func TestLanguage(t *testing.T) { hvmltest.Run(t, "testdata/language", withSteps) }

func TestLanguageIsCompiledOnceAndRunsAsAProgram(t *testing.T) {
	site := fstest.MapFS{"a.sql": {Data: []byte("load b.json")}, "b.json": {Data: []byte("[1]")}}
	compiled := 0
	engine, err := interp.New(interp.Options{
		Permissions: interp.Permissions{Site: site},
		Compilers: map[string]value.Compiler{"text/plain": func(s *value.Source) (value.Script, error) {
			compiled++
			return compileSteps(s)
		}},
	})
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	program, err := engine.Compile("main.txt", []byte("load a.sql"))
	if err != nil {
		t.Fatal(err)
	}
	expect := func(want string, compilations int) {
		t.Helper()
		result, err := engine.Run(t.Context(), program, interp.Input{})
		if got := hvmltest.Show(result.Value) + fmt.Sprint(err); !strings.Contains(got, want) || compiled != compilations {
			t.Errorf("got %s after %d compilations, want %s after %d", got, compiled, want, compilations)
		}
	}
	expect("[1]", 2)
	expect("[1]", 2)
	site["a.sql"].Data = []byte("load ../outside.json")
	expect("a.sql:1:1: AccessDenied", 3)
}

func TestLanguageCompilesOnlyTheAuthorsFiles(t *testing.T) {
	web := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "recurse") }))
	defer web.Close()
	for _, url := range []string{web.URL + "/a.steps", "data/a.steps"} {
		outcome := hvmltest.Program(t, `<init from "`+url+`" />`, map[string]string{"data/a.steps": "recurse"}, nil, withSteps,
			func(o *interp.Options) { o.Permissions.Data = o.Permissions.SiteDir + "/data" })
		if !exc.AccessDenied.Is(outcome.Err) {
			t.Errorf("%s: got %v, want AccessDenied", url, outcome.Err)
		}
	}
}
