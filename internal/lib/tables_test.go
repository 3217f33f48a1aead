package lib_test

import (
	"bytes"
	"io/fs"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/page"
	"github.com/hvml-live/hvml/internal/lib/password"
	"github.com/hvml-live/hvml/internal/lib/stream"
	"github.com/hvml-live/hvml/internal/lib/topics"
	"github.com/hvml-live/hvml/internal/plugin/hfl"
	"github.com/hvml-live/hvml/internal/plugin/mqtt"
	"github.com/hvml-live/hvml/internal/plugin/sqlite"
	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/internal/web/form"
	"github.com/hvml-live/hvml/internal/web/hub"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// variables are in the order of the manual.
const variables = "[$DATA, $STR, $L, $MATH, $DATETIME, $URL, $SYS, $FS, $FILE, $STREAM, $SOCKET, $SQLITE, " +
	"$CRTN, $RUNNER, $DOC, $T, $RDR, $_HUB, $_PASSWORD, $_HFL]"

// plugIn adds the variables that the command and the server do.
func plugIn(o *interp.Options) {
	o.Variables = map[string]value.Value{
		"SQLITE": sqlite.Table(), "STREAM": stream.Table(mqtt.Protocol()),
		"_HUB": topics.Table(&hub.Local{}), "_PASSWORD": password.Table(), "_HFL": hfl.Table(),
	}
}

// allTables returns the table of each variable, followed by those of its entities.
func allTables(t *testing.T) (tables []*lib.Table) {
	t.Helper()
	var add func(*lib.Table)
	add = func(table *lib.Table) {
		if !slices.Contains(tables, table) {
			tables = append(tables, table)
			for _, entity := range table.Entities {
				add(entity)
			}
		}
	}
	outcome := hvmltest.Program(t, "<exit with="+variables+" />", nil, nil, plugIn)
	if outcome.Err != nil {
		t.Fatal(outcome.Err)
	}
	for variable := range outcome.Value.(*value.Array).Values() {
		add(variable.(*lib.Table))
	}
	add(page.Table())
	add(newUpload(t).Table)
	return tables
}

func newUpload(t *testing.T) *form.File {
	t.Helper()
	var content bytes.Buffer
	parts := multipart.NewWriter(&content)
	part, _ := parts.CreateFormFile("photo", "pear.txt") // a Buffer never fails
	_, _ = part.Write([]byte("ripe"))
	parts.Close()
	request := httptest.NewRequest(http.MethodPost, "/", &content)
	request.Header.Set("Content-Type", parts.FormDataContentType())
	body, err := form.Read(request, form.Limits{Fields: 1 << 10, Files: 1 << 10, Dir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	upload, _ := body.Files.Get("photo")
	return upload.(*form.File)
}

func TestEveryTableIsListed(t *testing.T) {
	var listed []string
	for _, table := range allTables(t) {
		listed = append(listed, table.Name)
	}
	declaration, module := regexp.MustCompile(`lib\.NewTable\("([^"]+)"`), os.DirFS("../..")
	err := fs.WalkDir(module, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		source, err := fs.ReadFile(module, path)
		for _, found := range declaration.FindAllStringSubmatch(string(source), -1) {
			if !slices.Contains(listed, found[1]) {
				t.Errorf("%s has the table %s, which allTables does not reach", path, found[1])
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestExamples(t *testing.T) {
	for _, table := range allTables(t) {
		for _, m := range table.Methods {
			if m.Example != "" {
				t.Run(m.FullName(), func(t *testing.T) { hvmltest.Expressions(t, "Example", m.Example, plugIn) })
			}
		}
	}
}

func TestCases(t *testing.T) { hvmltest.Run(t, "testdata", plugIn) }
