package static

import (
	"bytes"
	"compress/gzip"
	"io/fs"
	"regexp"
	"slices"
	"strings"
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

// declarations returns the module in which each top-level name is declared. A bundle has one scope, in
// which a second function of a name would silently replace the first, so that fails the test.
func declarations(t *testing.T, modules []string) map[string]string {
	t.Helper()
	declaration := regexp.MustCompile(`(?m)^(?:export )?(?:default )?(?:async )?(?:function|const|let|class) (\w+)`)
	declaredIn := map[string]string{}
	for _, module := range modules {
		source, _ := sources.ReadFile(module)
		for _, match := range declaration.FindAllStringSubmatch(string(source), -1) {
			name := match[1]
			if other, taken := declaredIn[name]; taken {
				t.Errorf("%s is declared in both %s and %s", name, other, module)
			}
			declaredIn[name] = module
		}
	}
	return declaredIn
}

func TestTopLevelNamesAreUnique(t *testing.T) {
	core, _ := fs.Glob(sources, "*.js")
	dev, _ := fs.Glob(sources, "dev/*.js")
	workspace, _ := fs.Glob(sources, "workspace/*.js")
	site, _ := fs.Glob(sources, "site/*.js")
	bundles := map[string][]string{
		"start": append(core, dev...), "startPane": paneModules(), "serveNamedWindows": workspace, "use": site,
	}
	for entry, modules := range bundles {
		if declarations(t, modules)[entry] == "" {
			t.Errorf("the declaration of %s was not found", entry)
		}
	}
}

// A pane's renderer lacks some of the tab's modules, and the type checker cannot know that.
func TestAPaneHasWhatItsModulesImport(t *testing.T) {
	onlyForTab := []string{"closeLeft", "complete", "hangUp"} // for "done" and "end", which no pane is given
	declaredIn := declarations(t, paneModules())
	imports := regexp.MustCompile(`(?m)^import \{ (.*) \}`)
	for _, module := range paneModules() {
		source, _ := sources.ReadFile(module)
		for _, match := range imports.FindAllStringSubmatch(string(source), -1) {
			for name := range strings.SplitSeq(match[1], ", ") {
				if declaredIn[name] == "" && !slices.Contains(onlyForTab, name) {
					t.Errorf("%s imports %s, which pane/link.js must then have too", module, name)
				}
			}
		}
	}
}
