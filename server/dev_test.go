package server

import (
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/fstest"
)

func TestAnotherFileDoesNotReloadAPageInMidSave(t *testing.T) {
	options := Options{Dev: true}
	options.Interp.Permissions.SiteDir = t.TempDir() // empty, so only this test reports changes
	s, err := New(fstest.MapFS{}, options)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	w := httptest.NewRecorder()
	s.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/", nil))
	page := s.dev.pages[w.Header().Get("Hvml-Watch")]
	page.route = "index.hvml" // which an editor has just deleted, to write it again

	s.dev.changed([]string{"index.hvml~"})
	if len(page.notes) != 0 {
		t.Errorf("the editor's backup gave %v", <-page.notes)
	}
	s.dev.changed([]string{"index.hvml"})
	if len(page.notes) != 1 {
		t.Errorf("the program's own change gave %d notes", len(page.notes))
	}
}
