package server

import (
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"mime"
	"net/http"
	"strconv"
	"time"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lib/page"
	"github.com/hvml-live/hvml/interp/value"
	"github.com/hvml-live/hvml/live"
)

// An answer is all that a program has for its request: the first paint, and the
// status and headers that it has set through $_PAGE.
type answer struct {
	live.Paint
	*page.Response
	cookies []*http.Cookie // none if $_SESSION has not changed
}

// isDocument reports whether the answer is the program's HTML or XML.
func (a answer) isDocument() bool {
	if a.Document == nil {
		return false
	}
	isReplaced := a.Location != "" || a.Failed || a.File != nil
	return !isReplaced && !hasNoContent(a.Status)
}

func hasNoContent(status int) bool {
	return status == http.StatusNoContent || status == http.StatusResetContent || status == http.StatusNotModified
}

func (a answer) writeHeaders(w http.ResponseWriter) {
	// A page must not be reused, because it holds its session's token. But with
	// "no-store", browsers would keep it out of their back/forward cache too.
	w.Header().Set("Cache-Control", "private, no-cache, no-transform")
	maps.Copy(w.Header(), a.Header)
	for _, c := range a.cookies {
		http.SetCookie(w, c)
	}
}

func (a answer) write(w http.ResponseWriter, r *http.Request, status int) {
	header := w.Header()
	body := a.Document
	kind := "text/html; charset=utf-8"
	switch {
	case hasNoContent(status):
		a.writeHeaders(w)
		w.WriteHeader(status)
		return
	case a.Location != "":
		header.Set("Location", a.Location)
		body = nil
	case a.File != nil:
		a.writeFile(w, r, status)
		return
	case a.XML:
		kind = "application/xml; charset=utf-8"
	case body == nil:
		body = a.resultBody()
		kind = "application/json"
	}
	header.Set("Content-Type", kind)
	header.Set("Content-Length", strconv.Itoa(len(body)))
	a.writeHeaders(w)
	w.WriteHeader(status)
	_, _ = w.Write(body) // a visitor who has gone leaves a session that soon expires
}

// resultBody returns the result of a program that has no document: as JSON,
// unless it is text or bytes and the program has named another type.
func (a answer) resultBody() []byte {
	if kind := a.Header.Get("Content-Type"); kind != "" && !isJSON(kind) && a.Result != nil {
		if raw, ok := a.Result.(value.Bytes); ok {
			return []byte(raw)
		}
		if text, ok := value.AsString(a.Result); ok {
			return []byte(text)
		}
	}
	return append(ejson.Format{}.Append(nil, a.Result), '\n')
}

// writeFile answers for $_PAGE.send. The file may be a visitor's upload, so only
// pictures, sound and video are shown in place, and no script in it runs as this site.
func (a answer) writeFile(w http.ResponseWriter, r *http.Request, status int) {
	info, err := a.File.Stat()
	if err != nil {
		servePlainError(w, r, http.StatusInternalServerError)
		return
	}
	tag, err := a.fileTag(info)
	if err != nil {
		servePlainError(w, r, http.StatusInternalServerError)
		return
	}
	kind := mediaType(a.FileName)
	disposition := "inline"
	if !isPictureOrRecording(kind) {
		kind = "application/octet-stream"
		disposition = "attachment"
	}
	header := w.Header()
	header.Set("Content-Type", kind)
	header.Set("Content-Disposition", mime.FormatMediaType(disposition, map[string]string{"filename": a.FileName}))
	header.Set("Content-Security-Policy", "sandbox")
	if status != http.StatusOK { // conditions and ranges apply only to a plain success
		header.Set("Content-Length", strconv.FormatInt(info.Size(), 10))
		a.writeHeaders(w)
		w.WriteHeader(status)
		_, _ = io.CopyN(w, a.File, info.Size()) // the visitor sees that it is short
		return
	}
	header.Set("ETag", tag)
	a.writeHeaders(w)
	// There is no Last-Modified: one address may send each visitor a different
	// file, and a date cannot tell those apart.
	http.ServeContent(w, r, "", time.Time{}, a.File)
}

// fileTag returns an ETag that names the sent file and its version.
//
// A program can rewrite a file within one tick of the file system's clock, so the
// tag covers the start of the content too. An embedded file has no time at all,
// so there it covers the whole content.
func (a answer) fileTag(info fs.FileInfo) (string, error) {
	hashed := int64(256 << 10)
	if info.ModTime().IsZero() {
		hashed = info.Size()
	}
	hash := sha256.New()
	_, _ = fmt.Fprintf(hash, "%q %q %d %d\n", a.FilePath, a.FileName, info.Size(), info.ModTime().UnixNano())
	if _, err := io.Copy(hash, io.LimitReader(a.File, hashed)); err != nil {
		return "", err
	}
	_, err := a.File.Seek(0, io.SeekStart)
	return fmt.Sprintf(`"%.16x"`, hash.Sum(nil)), err
}
