// Package library tests the predefined variables in the served binary:
// permissions, the database, and streams that feed a page.
package library

import (
	"crypto/rand"
	"net/url"
	"os"
	"regexp"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

var rig = harness.New()

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }

// ask requests a page that prints "answer ID: …", and returns what follows the
// colon. The response will not do, as a slow page's first paint goes out early.
func ask(t *testing.T, s *harness.Server, page string, query url.Values) (answer string) {
	t.Helper()
	id := rand.Text()
	query.Set("id", id)
	s.Get(t, page+"?"+query.Encode())
	line := regexp.MustCompile("answer " + id + ": (.*)\n")
	harness.Eventually(t, func() string {
		found := line.FindStringSubmatch(s.Log())
		if found == nil {
			return page + " has printed no whole answer"
		}
		answer = found[1]
		return ""
	})
	return answer
}
