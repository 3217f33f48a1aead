package main

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib/page"
	"github.com/hvml-live/hvml/internal/lib/password"
	"github.com/hvml-live/hvml/internal/lib/topics"
	"github.com/hvml-live/hvml/internal/web/hub"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

func checkCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "check PATH...",
		Short: "Report the mistakes that show without running",
		Long: "Report the mistakes that show without running, in files, in folders and in what they load.\n" +
			"If there is none, print nothing. A finding that is marked \"Note\" is about something that the\n" +
			"specification forbids but that runs as it is meant to, and does not make the command fail.",
		Args: cobra.MinimumNArgs(1),
	}
	asJSON := command.Flags().Bool("json", false,
		"print an array of objects: file, line, column, name, message, excerpt")
	command.RunE = func(command *cobra.Command, paths []string) error {
		options := interp.Options{Permissions: interp.Permissions{Unrestricted: true}}
		plugIn(&options)
		maps.Copy(options.Variables, siteVariables())
		engine, err := interp.New(options)
		if err != nil {
			return fault{err}
		}
		defer engine.Close()
		mistakes, unreadable := engine.Check(paths...)
		err = printMistakes(command.OutOrStdout(), mistakes, *asJSON)
		switch {
		case err != nil:
			return fault{err}
		case unreadable != nil:
			return fault{unreadable}
		case slices.ContainsFunc(mistakes, needsMending):
			return errReported
		}
		return nil
	}
	return command
}

func needsMending(finding *interp.Error) bool { return finding.Name != string(syntax.Note) }

// siteVariables stand in for those of a served page, so that their names and methods are known.
func siteVariables() map[string]value.Value {
	variables := map[string]value.Value{
		"_PAGE":     page.Table(),
		"_HUB":      topics.Table(&hub.Local{}),
		"_PASSWORD": password.Table(),
	}
	for _, name := range []string{"_GET", "_POST", "_COOKIE", "_FILES", "_SERVER", "_SESSION"} {
		variables[name] = value.NewObject(0)
	}
	return variables
}

func printMistakes(w io.Writer, mistakes []*interp.Error, asJSON bool) error {
	if !asJSON {
		for _, m := range mistakes {
			if _, err := fmt.Fprintln(w, m); err != nil {
				return err
			}
		}
		return nil
	}
	type record struct {
		File    string `json:"file"`
		Line    int    `json:"line"`
		Column  int    `json:"column"`
		Name    string `json:"name"`
		Message string `json:"message"`
		Excerpt string `json:"excerpt"`
	}
	records := []record{}
	for _, m := range mistakes {
		records = append(records, record{m.File, m.Line, m.Column, m.Name, m.Info, m.Excerpt})
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(records)
}
