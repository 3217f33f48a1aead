package server

import (
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"github.com/hvml-live/hvml/internal/dom/browser"
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/web/form"
	"github.com/hvml-live/hvml/interp/value"
)

// prepareUploads chooses where files wait, and removes what a crash has left there.
func (s *Server) prepareUploads() error {
	dir, err := s.ownFolder("uploads")
	s.bodyLimits = form.Limits{Fields: s.options.Limits.Event, Files: s.options.Limits.Upload, Dir: dir}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		// A newer one may belong to the server that this one replaces.
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > 24*time.Hour {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
	return err
}

// refuseBody answers a request whose body was at fault, and reports whether it was.
func (s *Server) refuseBody(w http.ResponseWriter, r *http.Request, err error) bool {
	refusal, ok := errors.AsType[*form.Error](err)
	if ok {
		s.metrics.Refused(refusal)
		refuse(w, r, refusal.Status, refusal.Reason)
	}
	return ok
}

// Defer implements live.Owner. If a submitted form has files, it keeps the event
// from the program and has the browser post them with a ticket. Over HTTP they do
// not hold up the page's other events.
func (v *visit) Defer(p *render.Page, submit render.Event) bool {
	const maxUploadTickets = 4
	if submit.Details == nil {
		return false
	}
	submit.Details.Set("files", value.NewObject(0))
	data, _ := submit.Details.Get("data")
	fields, _ := data.(*value.Object)
	element := p.Doc.ByHandle(submit.Target)
	if element == nil || fields == nil || !hasFiles(p.Doc, element, fields) {
		return false
	}
	// The session reports the fields, and the event's beginning, now.
	submit.Fields = nil
	submit.Begin = func() {}
	path, revoke := v.server.tickets.issue(func(w http.ResponseWriter, r *http.Request) {
		v.receiveFiles(w, r, p, submit)
	})
	v.uploadTickets.add(revoke, maxUploadTickets)
	url := v.server.options.BasePath + path
	v.use(p.ID, submit.Target, "upload", value.String(url), value.LongInt(v.server.bodyLimits.Files))
	return true
}

// hasFiles reports whether a file is chosen in one of a form's fields, which may stand outside it.
func hasFiles(d *edom.Document, submitted *edom.Node, fields *value.Object) bool {
	for n := range d.Root().Elements() {
		if !browser.IsFileField(n) || !browser.BelongsTo(n, submitted) {
			continue
		}
		name, _ := n.Attr("name")
		chosen, _ := fields.Get(name)
		if namesAFile(chosen) {
			return true
		}
	}
	return false
}

// namesAFile reads the value of a file field: a name or a list of them, empty if nothing is chosen.
func namesAFile(chosen value.Value) bool {
	list, isList := chosen.(*value.Array)
	if !isList {
		return value.Booleanize(chosen)
	}
	for name := range list.Values() {
		if value.Booleanize(name) {
			return true
		}
	}
	return false
}

// receiveFiles stores the posted files, gives the program the deferred event, and
// answers when its handlers have finished. It runs on the request's goroutine.
func (v *visit) receiveFiles(w http.ResponseWriter, r *http.Request, p *render.Page, submit render.Event) {
	s := v.server
	body, err := form.Read(r, s.bodyLimits)
	if s.refuseBody(w, r, err) {
		return
	}
	if err != nil {
		s.log.Error("an upload cannot be stored", "error", err)
		http.Error(w, "The server could not store the files.", http.StatusInternalServerError)
		return
	}
	handled := make(chan bool, 1)
	submit.Details.Set("files", body.Files)
	submit.End = func(observed bool) {
		body.Remove()
		handled <- observed
	}
	v.session.Dispatch(p, &submit)
	select {
	case <-r.Context().Done():
	case observed := <-handled:
		if !observed {
			http.Error(w, "The page no longer takes these files.", http.StatusGone)
		}
	}
}
