// Package watch reports the files of a folder whose content has changed.
//
// Editors save by renaming, by truncating or by deleting first, so it watches
// folders rather than files, waits for quiet, and compares contents.
package watch

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/hvml-live/hvml/internal/host"
)

const (
	// A file is read once it has been left alone for this long.
	quiet = 25 * time.Millisecond
	// A file that is missing or empty is probably in the middle of being saved,
	// and gets this much longer.
	midSave = 300 * time.Millisecond
)

// Config says what to watch. Its functions are called one at a time.
type Config struct {
	Dir  string
	Skip string // a folder to leave out, beside hidden ones and node_modules
	// Changed gets slash-separated paths within Dir.
	Changed func(names []string)
	Failed  func(error)
}

// Watcher watches until it is closed. Its maps belong to its own goroutine.
type Watcher struct {
	Config
	events  *fsnotify.Watcher
	digests map[string]string    // by path
	due     map[string]time.Time // when to look at each touched path
	waited  map[string]bool      // the paths that have had the wait of midSave
	done    chan struct{}
}

// Start begins to watch.
func Start(config Config) (*Watcher, error) {
	dir, err := filepath.EvalSymlinks(config.Dir)
	if err != nil {
		return nil, err
	}
	w := &Watcher{
		Config:  config,
		digests: map[string]string{},
		due:     map[string]time.Time{},
		waited:  map[string]bool{},
		done:    make(chan struct{}),
	}
	w.Dir = dir
	w.events, err = fsnotify.NewWatcher()
	if err != nil {
		return nil, err
	}
	w.walk(dir, func(path string) { w.digests[path] = digestOf(path) })
	go w.run()
	return w, nil
}

// Close stops it, and waits.
func (w *Watcher) Close() error {
	err := w.events.Close()
	<-w.done
	return err
}

// walk watches the folders at and below root, and visits the files.
func (w *Watcher) walk(root string, visit func(path string)) {
	_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return nil // it has gone again
		case !entry.IsDir():
			visit(path)
		case path != w.Dir && w.skips(path):
			return fs.SkipDir
		default:
			if err := w.events.Add(path); err != nil && !os.IsNotExist(err) {
				w.Failed(fmt.Errorf("cannot watch %s: %w", path, err))
			}
		}
		return nil
	})
}

func (w *Watcher) skips(dir string) bool {
	info, _ := os.Stat(dir)
	skipped, _ := os.Stat(w.Skip)
	name := filepath.Base(dir)
	return strings.HasPrefix(name, ".") || name == "node_modules" || os.SameFile(info, skipped)
}

// The digests of files without content.
const (
	missing = ""
	empty   = "empty"
)

// digestOf returns a text that changes when a file's content does.
func digestOf(path string) string {
	const largestRead = 4 << 20
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return missing
	}
	if info.Size() > largestRead {
		return fmt.Sprint(info.Size(), info.ModTime())
	}
	data, err := host.ReadFile(path)
	if err != nil {
		return missing
	}
	if len(data) == 0 {
		return empty
	}
	return fmt.Sprintf("%x", sha256.Sum256(data))
}

func (w *Watcher) run() {
	defer close(w.done)
	for {
		var next <-chan time.Time
		if len(w.due) > 0 {
			next = time.After(quiet / 4)
		}
		select {
		case event, open := <-w.events.Events:
			if !open {
				return
			}
			w.touch(filepath.Clean(event.Name))
		case err, open := <-w.events.Errors:
			if open { // events may have been lost
				w.Failed(err)
				w.touch(w.Dir)
			}
		case <-next:
		}
		w.settle()
	}
}

// touch notes an event on a file or folder.
func (w *Watcher) touch(path string) {
	mark := func(path string) {
		w.due[path] = time.Now().Add(quiet)
		delete(w.waited, path)
	}
	w.walk(path, mark)
	for known := range w.digests {
		if known == path || strings.HasPrefix(known, path+string(filepath.Separator)) {
			mark(known)
		}
	}
}

// settle reads the files that are due, and reports those that have changed.
func (w *Watcher) settle() {
	var changed []string
	for path, due := range w.due {
		if time.Until(due) > 0 {
			continue
		}
		digest := digestOf(path)
		if (digest == missing || digest == empty) && !w.waited[path] {
			w.due[path] = time.Now().Add(midSave)
			w.waited[path] = true
			continue
		}
		delete(w.due, path)
		delete(w.waited, path)
		name, _ := filepath.Rel(w.Dir, path)
		if digest != w.digests[path] {
			changed = append(changed, filepath.ToSlash(name))
		}
		w.digests[path] = digest
		if digest == missing {
			delete(w.digests, path)
		}
	}
	slices.Sort(changed)
	if len(changed) > 0 {
		w.Changed(changed)
	}
}
