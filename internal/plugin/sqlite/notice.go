package sqlite

import (
	"os"
	"time"
)

// A waitNotice is an empty file beside a database, by which a writer tells other
// processes that it is waiting. SQLite's locks cannot say so, and without it a
// forgotten commit on one node would stop the others for good.
//
// A notice is only a hint: if it cannot be written, the writer times out.
type waitNotice struct {
	database string
	posted   time.Time
}

const (
	noticeSuffix = "-hvml-waiting"
	// A notice counts only while it is renewed, as its process may have been killed.
	noticeRenewal = 200 * time.Millisecond
	noticeLife    = 2 * time.Second
)

// post is called again and again while the writer waits.
func (n *waitNotice) post(waited time.Duration) {
	if waited < noticeRenewal || time.Since(n.posted) < noticeRenewal {
		return
	}
	n.posted = time.Now()
	path := n.database + noticeSuffix
	if f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err == nil {
		_ = f.Close()
	}
	_ = os.Chtimes(path, n.posted, n.posted)
}

// withdraw removes the notice. Any other writer that still waits posts it again.
func (n *waitNotice) withdraw() {
	if !n.posted.IsZero() {
		_ = os.Remove(n.database + noticeSuffix)
	}
}

func hasWaitNotice(database string) bool {
	info, err := os.Stat(database + noticeSuffix)
	return err == nil && time.Since(info.ModTime()) < noticeLife
}
