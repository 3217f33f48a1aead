package lib_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/tool/hvmltest"
)

var update = flag.Bool("update", false, "write docs/library.md")

func TestManualIsCurrent(t *testing.T) {
	const path = "../../docs/library.md"
	introduction, err := os.ReadFile("testdata/introduction.md")
	if err != nil {
		t.Fatal(err)
	}
	want := manual(string(introduction), allTables(t))
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("docs/library.md is stale (%v); run go generate ./internal/lib", err)
	}
}

func TestEveryRowIsDescribed(t *testing.T) {
	for _, table := range allTables(t) {
		for _, m := range table.Methods {
			if m.Doc == "" || m.Returns == "" {
				t.Errorf("%s lacks Doc or Returns", m.FullName())
			}
		}
	}
}

func manual(introduction string, tables []*lib.Table) string {
	var contents []string
	var sections strings.Builder
	for _, table := range tables {
		if isVariable(table) {
			contents = append(contents, fmt.Sprintf("[`$%s`](#%s)", table.Name, strings.ToLower(table.Name)))
			fmt.Fprintf(&sections, "\n## `$%s`\n", table.Name)
		} else {
			fmt.Fprintf(&sections, "\n### Entity `%s`\n", table.Name)
		}
		fmt.Fprintf(&sections, "\n%s\n\n| method | result | what it does |\n|---|---|---|\n", table.Doc)
		for _, m := range table.Methods {
			fmt.Fprintf(&sections, "| %s | %s | %s |\n", cell(signature(m)), cell(result(m)), cell(description(m)))
		}
	}
	return "<!-- Made from the method tables and internal/lib/testdata/introduction.md by `go generate ./internal/lib`. -->\n" +
		strings.Replace(introduction, "CONTENTS", strings.Join(contents, " · "), 1) + sections.String()
}

func isVariable(table *lib.Table) bool { return table.Name == strings.ToUpper(table.Name) }

func cell(text string) string { return strings.NewReplacer("|", `\|`, "\n", " ").Replace(text) }

func signature(m lib.Method) string {
	if m.Params == "" {
		return "`" + m.Name + "`"
	}
	return "`" + m.Name + "(" + m.Params + ")`"
}

func result(m lib.Method) string {
	text := strings.ReplaceAll(m.Returns, "|", " or ")
	if m.Silent != nil {
		text += "; silently `" + hvmltest.Show(m.Silent) + "`"
	}
	return text
}

func description(m lib.Method) string {
	text := m.Doc
	if len(m.Aliases) > 0 {
		text += " Also named `" + strings.Join(m.Aliases, "`, `") + "`."
	}
	if arrow := strings.LastIndex(m.Example, " => "); arrow >= 0 {
		text += "<br>`" + m.Example[:arrow] + "` gives `" + m.Example[arrow+4:] + "`"
	}
	return text
}
