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
	quiet = 25 * time.Millisecond
	// A file that is missing or empty is probably in the middle of being saved.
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

// Watcher watches until it is closed.
type Watcher struct {
	Config
	events  *fsnotify.Watcher
	digests map[string]string    // by path
	due     map[string]time.Time // when to look at each touched path
	wary    map[string]bool      // found missing or empty once
	done    chan struct{}
}

// Start begins to watch.
func Start(config Config) (*Watcher, error) {
	dir, err := filepath.EvalSymlinks(config.Dir)
	if err != nil {
		return nil, err
	}
	w := &Watcher{Config: config, digests: map[string]string{}, due: map[string]time.Time{}, wary: map[string]bool{}, done: make(chan struct{})}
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
		case err != nil: // it has gone again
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
	return strings.HasPrefix(filepath.Base(dir), ".") || filepath.Base(dir) == "node_modules" || os.SameFile(info, skipped)
}

const empty = "empty"

// digestOf returns "" for a file that is not there.
func digestOf(path string) string {
	const largest = 4 << 20
	switch info, err := os.Stat(path); {
	case err != nil || !info.Mode().IsRegular():
		return ""
	case info.Size() > largest:
		return fmt.Sprint(info.Size(), info.ModTime())
	}
	switch data, err := host.ReadFile(path); {
	case err != nil:
		return ""
	case len(data) == 0:
		return empty
	default:
		return fmt.Sprintf("%x", sha256.Sum256(data))
	}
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
		delete(w.wary, path)
	}
	w.walk(path, mark)
	for known := range w.digests {
		if known == path || strings.HasPrefix(known, path+string(filepath.Separator)) {
			mark(known)
		}
	}
}

func (w *Watcher) settle() {
	var changed []string
	for path, due := range w.due {
		if time.Until(due) > 0 {
			continue
		}
		digest := digestOf(path)
		if (digest == "" || digest == empty) && !w.wary[path] {
			w.due[path], w.wary[path] = time.Now().Add(midSave), true
			continue
		}
		delete(w.due, path)
		delete(w.wary, path)
		name, _ := filepath.Rel(w.Dir, path)
		if digest != w.digests[path] {
			changed = append(changed, filepath.ToSlash(name))
		}
		w.digests[path] = digest
		if digest == "" {
			delete(w.digests, path)
		}
	}
	slices.Sort(changed)
	if len(changed) > 0 {
		w.Changed(changed)
	}
}
