package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/templates"
)

func newCommand() *cobra.Command {
	command := &cobra.Command{Use: "new DIR", Short: "Start a site", Args: cobra.ExactArgs(1)}
	names := templates.StarterNames()
	from := command.Flags().String("from", "minimal", "the starter's `NAME`: "+strings.Join(names, ", "))
	command.RunE = func(command *cobra.Command, args []string) error {
		dir := args[0]
		if !slices.Contains(names, *from) {
			return fmt.Errorf("there is no starter %q among %s%s",
				*from, strings.Join(names, ", "), suggest.Hint(*from, names))
		}
		entries, _ := os.ReadDir(dir)
		if slices.ContainsFunc(entries, func(e os.DirEntry) bool { return !strings.HasPrefix(e.Name(), ".") }) {
			return fault{fmt.Errorf("%s already has files; choose a new or empty folder", dir)}
		}
		if err := os.CopyFS(dir, templates.Starter(*from)); err != nil {
			return fault{err}
		}
		if err := ignoreData(dir); err != nil {
			return fault{err}
		}
		fmt.Fprintf(command.OutOrStdout(),
			"Made %s from the %s starter. Serve it with:\n\n  hvml serve %s --dev --data %s\n",
			dir, *from, shellWord(dir), shellWord(filepath.Join(dir, "_data")))
		return nil
	}
	return command
}

// ignoreData keeps the database and the login secret out of a Git repository. Its
// .gitignore goes in the data folder, so that the user's own is not overwritten.
func ignoreData(dir string) error {
	data := filepath.Join(dir, "_data")
	if err := os.Mkdir(data, 0o750); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(data, ".gitignore"), []byte("*\n"), 0o644)
}

// shellWord quotes a path if a shell would otherwise split it.
func shellWord(path string) string {
	if strings.ContainsAny(path, " '&;()") {
		return strconv.Quote(filepath.ToSlash(path))
	}
	return path
}
