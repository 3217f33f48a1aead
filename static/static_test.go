package static

import (
	"bytes"
	"compress/gzip"
	"io/fs"
	"regexp"
	"strings"
	"testing"
)

func TestScriptIsSmall(t *testing.T) {
	const most = 8 << 10
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression)
	_, _ = w.Write(Script())
	_ = w.Close()
	t.Logf("%d bytes gzipped, %d to spare", packed.Len(), most-packed.Len())
	if packed.Len() > most {
		t.Error("the script is too large")
	}
}

func TestShortenedNamesAreInNoString(t *testing.T) {
	comments := regexp.MustCompile(`(?m)^import .*|^\s*//.*|/\*(?s:.*?)\*/`)
	shortened := regexp.MustCompile(`\b(const|` + strings.ReplaceAll(ownNames, " ", "|") + `)\b`)
	quoted := regexp.MustCompile(`"[^"\n]*"`)
	names, _ := fs.Glob(sources, "*.js")
	for _, name := range names {
		source, _ := sources.ReadFile(name)
		for _, text := range quoted.FindAll(comments.ReplaceAll(source, nil), -1) {
			if word := shortened.Find(text); word != nil {
				t.Errorf("%s: %q in %s would be shortened; take it out of ownNames", name, word, text)
			}
		}
	}
}
