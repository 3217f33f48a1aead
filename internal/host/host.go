// Package host is a program's only way to the machine: files, network,
// processes, environment, clock and randomness. Permissions are checked here
// and nowhere else.
package host

import (
	"io"
	"io/fs"
	"log/slog"
	"os"
	"strings"
	"time"
)

// Config says what programs may do.
type Config struct {
	// Unrestricted lets programs do what the process may, as under `hvml run`.
	Unrestricted bool

	// Site is readable, and appears at the path SiteDir, where runners start.
	// With only SiteDir, that folder is the site. With only Site, the path is /site.
	Site    fs.FS
	SiteDir string
	// Data is a folder that programs may read and write.
	Data string

	// What the --allow-* flags grant beyond that.
	Net, Read, Write, Run, Env []string

	// The standard streams; nil is empty or discards.
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Log            *slog.Logger
}

// Host is shared by all runners.
type Host struct {
	config Config
	dir    string
}

// New returns a host. Close it when its runners have ended.
func New(config Config) (*Host, error) {
	if config.Stdin == nil {
		config.Stdin = strings.NewReader("")
	}
	if config.Stdout == nil {
		config.Stdout = io.Discard
	}
	if config.Stderr == nil {
		config.Stderr = io.Discard
	}
	if config.Log == nil {
		config.Log = slog.Default()
	}
	dir, err := os.Getwd()
	return &Host{config: config, dir: dir}, err
}

// Close releases the folders that the host holds open.
func (h *Host) Close() error { return nil }

// View is the machine as one runner sees it.
type View struct {
	host   *Host
	dir    string
	locale string
}

// NewView returns the view of a new runner. The locale, such as "fr_CA", may
// be empty for the process's own.
func (h *Host) NewView(locale string) *View { return &View{host: h, dir: h.dir, locale: locale} }

// Clone returns the view of a runner that v's runner starts.
func (v *View) Clone() *View { clone := *v; return &clone }

// Dir returns the working directory.
func (v *View) Dir() string { return v.dir }

// Locale returns the runner's locale.
func (v *View) Locale() string { return v.locale }

// Location returns the runner's time zone.
func (v *View) Location() *time.Location { return time.Local }

// Now returns the time.
func (v *View) Now() time.Time { return time.Now() }

// Stdio returns the standard streams.
func (v *View) Stdio() (stdin io.Reader, stdout, stderr io.Writer) {
	return v.host.config.Stdin, v.host.config.Stdout, v.host.config.Stderr
}

// Log returns the logger for what programs log.
func (v *View) Log() *slog.Logger { return v.host.config.Log }
