package host

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// lockAsDatabase locks a file as SQLite does. locked reports whether the lock is still held.
func lockAsDatabase(t *testing.T, holder *os.File) (locked func() bool, release func()) {
	t.Helper()
	id, _ := regularFileID(holder.Stat())
	release = KeepLocks(id.device, id.inode)
	if err := unix.FcntlFlock(holder.Fd(), unix.F_SETLK, &unix.Flock_t{Type: unix.F_WRLCK}); err != nil {
		t.Fatal(err)
	}
	// To an OFD lock, the process's own POSIX lock is another owner's.
	return func() bool {
		probe := unix.Flock_t{Type: unix.F_WRLCK}
		return unix.FcntlFlock(holder.Fd(), unix.F_OFD_GETLK, &probe) == nil && probe.Type != unix.F_UNLCK
	}, release
}

func TestClosingAnEarlierWriterKeepsTheProcessLocks(t *testing.T) {
	flags := map[string]int{
		"to write":     os.O_WRONLY,
		"to append":    os.O_WRONLY | os.O_APPEND,
		"to overwrite": os.O_WRONLY | os.O_TRUNC,
		"as new":       os.O_WRONLY | os.O_EXCL,
		"to change":    os.O_RDWR,
	}
	for name, flag := range flags {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			path := filepath.Join(dir, "a.db")
			machine := must(New(Config{Data: dir}))
			defer machine.Close()
			writer := must(machine.NewView("").OpenFile(path, flag|os.O_CREATE, 0o600))
			unlock := must(Lock(t.Context(), writer))
			must(io.WriteString(writer, "content"))

			holder := must(os.OpenFile(path, os.O_RDWR, 0))
			defer holder.Close()
			locked, release := lockAsDatabase(t, holder)
			defer release()
			if err := unix.Flock(int(holder.Fd()), unix.LOCK_EX|unix.LOCK_NB); !errors.Is(err, unix.EWOULDBLOCK) {
				t.Errorf("taking the writer's own lock from it gave %v", err)
			}

			unlock()
			if err := writer.Close(); err != nil || !locked() {
				t.Fatalf("closing it dropped the lock (%v)", err)
			}
			if err := unix.Flock(int(holder.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != nil {
				t.Errorf("the writer's own lock outlived it: %v", err)
			}
			if _, err := io.WriteString(writer, "late"); !errors.Is(err, fs.ErrClosed) {
				t.Errorf("writing after Close gave %v", err)
			}
			if err := writer.Truncate(0); !errors.Is(err, fs.ErrClosed) {
				t.Errorf("truncating after Close gave %v", err)
			}
			if content := string(must(io.ReadAll(holder))); content != "content" {
				t.Errorf("it holds %q", content)
			}
		})
	}
}

func TestClosingAFileKeepsTheProcessLocks(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a.db")
	holder := must(os.Create(path))
	defer holder.Close()
	must(holder.WriteString("content"))
	if err := os.Link(path, filepath.Join(dir, "link.txt")); err != nil {
		t.Fatal(err)
	}
	machine := must(New(Config{Data: dir}))
	defer machine.Close()
	view := machine.NewView("")
	root := must(os.OpenRoot(dir))
	defer root.Close()
	descriptors := func() int { return len(must(os.ReadDir("/proc/self/fd"))) }
	before := descriptors()

	openedEarlier := must(view.Open(path))
	locked, release := lockAsDatabase(t, holder)
	ways := map[string]func() (fs.File, error){
		"to read":         func() (fs.File, error) { return view.Open(path) },
		"to change":       func() (fs.File, error) { return view.OpenFile(path, os.O_RDWR, 0) },
		"by another name": func() (fs.File, error) { return view.Open(filepath.Join(dir, "link.txt")) },
		"in a site":       func() (fs.File, error) { return FolderFS(root).Open("a.db") },
		"by the server":   func() (fs.File, error) { return Open(path) },
	}
	if err := openedEarlier.Close(); err != nil || !locked() {
		t.Fatalf("a file that was opened earlier dropped the lock (%v)", err)
	}
	for range 20 {
		for name, open := range ways {
			f := must(open())
			if content := string(must(io.ReadAll(f))); content != "content" {
				t.Fatalf("opened %s, it holds %q", name, content)
			}
			if err := f.Close(); err != nil || !locked() {
				t.Fatalf("opening it %s dropped the lock (%v)", name, err)
			}
			if _, err := f.Read(make([]byte, 1)); !errors.Is(err, fs.ErrClosed) {
				t.Fatalf("reading after Close gave %v", err)
			}
		}
	}
	if _, err := view.OpenFile(path, os.O_WRONLY|os.O_TRUNC, 0); !exc.AccessDenied.Is(err) {
		t.Errorf("overwriting it gave %v", err)
	}
	if more := descriptors() - before; more > 2 {
		t.Errorf("%d descriptors are set aside, want one to read and one to change", more)
	}

	release()
	if more := descriptors() - before; more > 0 {
		t.Errorf("%d descriptors are left", more)
	}
}
