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
// for Rand and Seed, which are the runner's alone.
type View struct {
	host     *Host
	settings atomic.Pointer[settings]
	rand     *rand.Rand
}

// settings never change once stored, so views share them until one writes.
type settings struct {
	dir     string
	locale  string
	locales map[string]string // categories that differ from locale
	zone    *time.Location
	umask   fs.FileMode
	env     map[string]*string // differences from the process's; nil is unset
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

// processUmask asks Linux, since the portable way to read the mask is to change it.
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
