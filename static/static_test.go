package static

import (
	"bytes"
	"compress/gzip"
	"io/fs"
	"regexp"
	"testing"
)

func TestScriptIsSmall(t *testing.T) {
	const most = 12 << 10
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression)
	_, _ = w.Write(Script())
	_ = w.Close()
	t.Logf("%d bytes gzipped, %d to spare", packed.Len(), most-packed.Len())
	if packed.Len() > most {
		t.Error("the script is too large")
	}
}

// The bundle has one scope, in which a second function of a name would silently replace the first.
func TestTopLevelNamesAreUnique(t *testing.T) {
	declaration := regexp.MustCompile(`(?m)^(?:export )?(?:async )?(?:function|const|let|class) (\w+)`)
	modules, _ := fs.Glob(sources, "*.js")
	devModules, _ := fs.Glob(sources, "dev/*.js")
	declaredIn := map[string]string{}
	for _, module := range append(modules, devModules...) {
		source, _ := sources.ReadFile(module)
		for _, match := range declaration.FindAllStringSubmatch(string(source), -1) {
			name := match[1]
			if other, taken := declaredIn[name]; taken {
				t.Errorf("%s is declared in both %s and %s", name, other, module)
			}
			declaredIn[name] = module
		}
	}
	if declaredIn["start"] != "main.js" {
		t.Error("the declarations were not found")
	}
}
