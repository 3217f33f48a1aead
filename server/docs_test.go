package server_test

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/server"
)

func readFile(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// blocks returns the match, the groups of info, and the text of a page's fenced blocks.
func blocks(t *testing.T, page, info string) [][]string {
	t.Helper()
	found := regexp.MustCompile("```"+info+"\n((?s).*?)```").FindAllStringSubmatch(readFile(t, "../docs/"+page), -1)
	if found == nil {
		t.Fatalf("%s has no block of %s", page, info)
	}
	return found
}

// The page's files make one site. An exchange is a request with its form, and a status with part of the body.
func TestTheManualOfSites(t *testing.T) {
	files, site := map[string]string{}, fstest.MapFS{}
	for _, b := range blocks(t, "sites.md", `\w+ file (\S+)`) {
		files[b[1]], site[b[1]] = b[2], &fstest.MapFile{Data: []byte(b[2])}
	}
	engine, err := interp.New(interp.Options{Permissions: interp.Permissions{Site: site}})
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	if mistakes, err := engine.Check("."); len(mistakes) > 0 || err != nil {
		t.Error(mistakes, err)
	}
	s := start(t, server.Options{}, files)
	for _, b := range blocks(t, "sites.md", "http") {
		for exchange := range strings.SplitSeq(strings.TrimSpace(b[1]), "\n\n") {
			request, response, _ := strings.Cut(exchange, "\n")
			words := append(strings.Fields(request), "")
			code, text, _ := strings.Cut(response, " ")
			status, _ := strconv.Atoi(code)
			expect(t, ask(s, words[0]+" "+words[1], words[2], "Content-Type", plainForm), status, text)
		}
	}
}

func TestTheManualOfEmbeddingQuotesTheExample(t *testing.T) {
	unindented := strings.NewReplacer("\t", "").Replace
	example := unindented(readFile(t, "example_test.go") + readFile(t, "testdata/shop/[item].hvml"))
	for _, b := range blocks(t, "embedding.md", "(?:go|hvml)") {
		if !strings.Contains(example, unindented(b[1])) {
			t.Errorf("the example does not have:\n%s", b[1])
		}
	}
}
