package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

func TestTheReadmesProgramCounts(t *testing.T) {
	t.Parallel()
	readme, err := os.ReadFile("../README.md")
	if err != nil {
		t.Fatal(err)
	}
	_, program, _ := strings.Cut(string(readme), "```html\n")
	program, _, _ = strings.Cut(program, "```")
	tab := rig.Open(t, rig.Start(t, "serve", harness.Site(t, map[string]string{"index.hvml": program})).URL)
	tab.Click("#add")
	tab.WaitText("#add", "Clicked 1 times")
}
