package interp_test

import (
	"flag"
	"os"
	"regexp"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // runs repeat, unless the command line says otherwise
	goleak.VerifyTestMain(m)
}

func TestCases(t *testing.T) { hvmltest.Run(t, "testdata") }

func TestTrustMarkup(t *testing.T) {
	hvmltest.Run(t, "testdata/trusted", func(o *interp.Options) { o.TrustMarkup = true })
}

func TestTour(t *testing.T)  { testExamples(t, "language.md") }
func TestViews(t *testing.T) { testExamples(t, "views.md") }

// In such a page of the manual, a block of HVML is followed by a block that is labelled as a section of a case.
func testExamples(t *testing.T, page string) {
	tour, err := os.ReadFile("../docs/" + page)
	if err != nil {
		t.Fatal(err)
	}
	var cases strings.Builder
	var heading string
	for _, m := range regexp.MustCompile("(?ms)^#+ ([^\n]*)|^```(\\w+) ?([^\n]*)\n(.*?)^```").FindAllStringSubmatch(string(tour), -1) {
		title, language, section, text := m[1], m[2], m[3], m[4]
		switch {
		case title != "":
			heading = title
		case language == "hvml":
			cases.WriteString("=== " + heading + "\n" + text)
		default:
			cases.WriteString("--- " + section + "\n" + text)
		}
	}
	hvmltest.BothWays(t, nil, func(t *testing.T, options ...hvmltest.Option) {
		hvmltest.Cases(t, "the examples of "+page, cases.String(), options...)
	})
}
