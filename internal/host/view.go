package host

import (
	cryptorand "crypto/rand"
	"encoding/binary"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"strings"
	"sync/atomic"
	"syscall"
	"time"
)

// View is the machine as one runner sees it. Any goroutine may use it, except
// for Rand and Seed, which only the runner may call.
type View struct {
	host     *Host
	settings atomic.Pointer[settings] // replaced whole by change
	rand     *rand.Rand               // made on first use
}

// settings are what would belong to the process if a runner had one to itself.
// They never change once stored, so views can share them and read them without
// a lock.
type settings struct {
	dir     string            // the working directory
	locale  string            // for every category that locales does not have
	locales map[string]string // by category, such as "time"
	zone    *time.Location
	umask   fs.FileMode
	env     map[string]*string // differences from the process's environment; nil means unset
}

// NewView returns the view of a new runner. The locale, such as "fr_CA", may
// be empty for the process's own.
func (h *Host) NewView(locale string) *View {
	v := &View{host: h}
	v.settings.Store(h.initial)
	if locale != "" && locale != h.initial.locale {
		v.SetLocale(locale)
	}
	return v
}

// Clone returns the view of a runner that v's runner starts.
func (v *View) Clone() *View {
	clone := &View{host: v.host}
	clone.settings.Store(v.settings.Load())
	return clone
}

// change replaces the settings with an edited copy. It calls edit again if
// another goroutine has replaced them meanwhile.
func (v *View) change(edit func(*settings)) {
	for {
		old := v.settings.Load()
		changed := *old
		edit(&changed)
		if v.settings.CompareAndSwap(old, &changed) {
			return
		}
	}
}

// with returns a copy of m in which key is set.
func with[V any](m map[string]V, key string, v V) map[string]V {
	changed := make(map[string]V, len(m)+1)
	maps.Copy(changed, m)
	changed[key] = v
	return changed
}

// Dir returns the working directory.
func (v *View) Dir() string { return v.settings.Load().dir }

// Chdir changes the working directory to a folder that the program may read.
func (v *View) Chdir(path string) error {
	dir, err := v.Resolve(path)
	if err != nil {
		return err
	}
	info, err := v.Stat(dir)
	if err != nil {
		return err
	}
	if !info.IsDir() {
		return &fs.PathError{Op: "chdir", Path: path, Err: syscall.ENOTDIR}
	}
	v.change(func(s *settings) { s.dir = dir })
	return nil
}

// Umask returns the permissions that the runner's new files do not get.
func (v *View) Umask() fs.FileMode { return v.settings.Load().umask }

// SetUmask sets the runner's mask. The process's own applies as well.
func (v *View) SetUmask(mask fs.FileMode) { v.change(func(s *settings) { s.umask = mask.Perm() }) }

// processUmask reads the process's mask from /proc, and elsewhere assumes the
// usual one. The portable way to read it is to change it, which would affect
// other goroutines.
func processUmask() fs.FileMode {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "Umask:")
	var mask fs.FileMode
	if _, err := fmt.Sscanf(rest, "%o", &mask); err != nil {
		return 0o022
	}
	return mask
}

// Rand returns the runner's generator, which nobody can predict until Seed is called.
func (v *View) Rand() *rand.Rand {
	if v.rand == nil {
		var seed [32]byte
		_, _ = cryptorand.Read(seed[:]) // never fails
		v.rand = rand.New(rand.NewChaCha8(seed))
	}
	return v.rand
}

// Seed makes Rand repeatable.
func (v *View) Seed(n uint64) {
	var seed [32]byte
	binary.LittleEndian.PutUint64(seed[:], n)
	v.rand = rand.New(rand.NewChaCha8(seed))
}
