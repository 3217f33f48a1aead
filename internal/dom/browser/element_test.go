package browser_test

import (
	"slices"
	"testing"

	"github.com/hvml-live/hvml/internal/dom/browser"
	"github.com/hvml-live/hvml/internal/dom/edom"
)

func TestDatasetNames(t *testing.T) {
	for attribute, want := range map[string]string{
		"data-id":         "id",
		"data-item-id":    "itemId",
		"data-été":        "été",
		"data-saison-été": "saison-été",
		"data-a-名前-b":     "a-名前B",
	} {
		d, err := edom.ParseHTML(`<p id="it" ` + attribute + `="1"></p>`)
		if err != nil {
			t.Fatal(err)
		}
		got := browser.Dataset(d.ByID("it", nil)[0]).Keys()
		if !slices.Equal(got, []string{want}) {
			t.Errorf("%s: got %q, want %q", attribute, got, want)
		}
	}
}
