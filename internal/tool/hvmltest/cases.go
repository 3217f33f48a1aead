package hvmltest

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/interp/value"
)

// A testCase is one program of a ".cases" file.
type testCase struct {
	name     string
	where    string            // "file:line"
	sections map[string]string // by title; the program is under ""
}

// parseCases ignores what comes before the first case, so a file may open with a comment.
func parseCases(name, text string) (cases []testCase) {
	section := ""
	for i, line := range strings.SplitAfter(text, "\n") {
		if title, ok := strings.CutPrefix(line, "=== "); ok {
			cases = append(cases, testCase{
				name:     strings.TrimSpace(title),
				where:    fmt.Sprintf("%s:%d", name, i+1),
				sections: map[string]string{},
			})
			section = ""
			continue
		}
		if len(cases) == 0 {
			continue
		}
		sections := cases[len(cases)-1].sections
		if title, ok := strings.CutPrefix(line, "--- "); ok {
			section = strings.TrimSpace(title)
			sections[section] = ""
		} else {
			sections[section] += line
		}
	}
	return cases
}

// Cases runs the programs of a ".cases" file.
func Cases(t *testing.T, name, text string, options ...Option) {
	t.Helper()
	cases := parseCases(name, text)
	if len(cases) == 0 {
		t.Fatalf("%s has no cases", name)
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) { c.run(t, options) })
	}
}

func (c testCase) run(t *testing.T, options []Option) {
	files := map[string]string{}
	for section, text := range c.sections {
		if name, ok := strings.CutPrefix(section, "file "); ok {
			files[name] = strings.TrimRight(text, "\n") + "\n"
		}
	}
	var request value.Value
	if text, ok := c.sections["request"]; ok {
		request = parse(t, c.where, text)
	}
	outcome := Program(t, strings.TrimRight(c.sections[""], "\n"), files, request, options...)
	if _, expected := c.sections["error"]; outcome.Err != nil && !expected {
		t.Fatalf("%s: %v", c.where, outcome.Err)
	}
	checked := false
	for section, want := range c.sections {
		if section != "" && section != "request" && !strings.HasPrefix(section, "file ") {
			c.check(t, section, strings.TrimSpace(want), outcome)
			checked = true
		}
	}
	if !checked {
		t.Errorf("%s: the case expects nothing", c.where)
	}
}

// check compares one section with the outcome. Messages need only contain the section's lines.
func (c testCase) check(t *testing.T, section, want string, outcome Outcome) {
	var got string
	switch section {
	case "result":
		got, want = Show(outcome.Value), Show(parse(t, c.where, want))
	case "stdout":
		got = strings.TrimSpace(outcome.Stdout)
	case "document":
		got, want = withoutLayout(outcome.Document), withoutLayout(want)
	case "body":
		_, got, _ = strings.Cut(outcome.Document, "<body")
		_, got, _ = strings.Cut(strings.TrimSuffix(got, "</body></html>"), ">")
		got, want = withoutLayout(got), withoutLayout(want)
	case "advice":
		got = outcome.Advice
		if containsLines(got, want) {
			return
		}
	case "error", "warnings":
		err := outcome.Err
		if section == "warnings" {
			err = errors.Join(outcome.Warnings...)
		}
		if err != nil {
			got = err.Error()
		}
		if containsLines(got, want) {
			return
		}
	default:
		t.Fatalf("%s: there is no section %q", c.where, section)
	}
	if got != want {
		t.Errorf("%s: %s\n  got  %s\n  want %s", c.where, section, got, want)
	}
}

// containsLines reports whether got has each line of want, in order.
func containsLines(got, want string) (found bool) {
	for line := range strings.Lines(want) {
		_, got, found = strings.Cut(got, strings.TrimSpace(line))
		if !found {
			break
		}
	}
	return found
}

// withoutLayout drops line breaks and the space round them.
func withoutLayout(markup string) string {
	var out strings.Builder
	for line := range strings.Lines(markup) {
		out.WriteString(strings.TrimSpace(line))
	}
	return out.String()
}
