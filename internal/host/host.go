// Package host is a program's only way to the machine: files, network,
// processes, environment, clock and randomness. Permissions are checked here
// and nowhere else.
//
// A [Host] holds what the flags allow, and all sessions share it. Each runner
// uses it through a [View], which adds the runner's own working directory,
// locale, time zone and environment. A *served* program is one under the
// restrictions of `hvml serve`; under `hvml run` the host is unrestricted.
package host

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/host/logonce"
	"github.com/hvml-live/hvml/internal/lang/exc"
)

// Config says what programs may do.
type Config struct {
	// Unrestricted lets programs do what the process may, as under `hvml run`.
	Unrestricted bool

	// Site is readable, and appears at the path SiteDir, where runners start.
	// With only SiteDir, that folder is the site. With only Site, the path is /site.
	// Leave Site nil for a folder: its files then have a [View.RealPath].
	Site    fs.FS
	SiteDir string
	// Data is a folder that programs may read and write. It is made if missing.
	Data string

	// What the --allow-* flags grant beyond that. In Net, Run and Env, "*"
	// allows everything.
	Net   []string // "host", "host:port", "*:port" or the path of a Unix socket
	Read  []string // folders
	Write []string // folders, which may be read as well
	Run   []string // names or paths of executables
	Env   []string // names of environment variables

	// The standard streams; nil is empty or discards.
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Log            *slog.Logger
}

// Host is what programs may use of the machine. It does not change after New,
// so any goroutine may use it.
type Host struct {
	config    Config
	folders   []folder        // those that programs may use, the writable ones first
	site      string          // the site's path, without links if it is a folder
	data      string          // the data folder's path, without links
	endpoints []endpoint      // the addresses that programs may use
	transport *http.Transport // shared, so that runners reuse each other's connections
	started   time.Time       // when New was called
	advice    *logonce.Log    // for refusals, and the like
	initial   *settings       // what a new runner starts with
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
	h := &Host{config: config, transport: newTransport(), started: time.Now(), advice: logonce.New(config.Log)}
	if err := h.grant(); err != nil {
		return nil, errors.Join(err, h.Close())
	}
	return h, nil
}

// grant turns the configuration into open folders and parsed rules.
func (h *Host) grant() (err error) {
	c := &h.config
	if c.Data != "" {
		if err := os.MkdirAll(c.Data, 0o750); err != nil {
			return fmt.Errorf("--data: %w", err)
		}
		h.data, err = h.openFolder(c.Data, true)
		if err != nil {
			return fmt.Errorf("--data: %w", err)
		}
	}
	for _, dir := range c.Write {
		if _, err := h.openFolder(dir, true); err != nil {
			return fmt.Errorf("--allow-write: %w", err)
		}
	}
	for _, dir := range c.Read {
		if _, err := h.openFolder(dir, false); err != nil {
			return fmt.Errorf("--allow-read: %w", err)
		}
	}
	switch {
	case c.Site != nil:
		h.site, err = filepath.Abs(cmp.Or(c.SiteDir, "/site"))
	case c.SiteDir != "":
		h.site, err = h.openFolder(c.SiteDir, false)
	}
	if err != nil {
		return fmt.Errorf("site: %w", err)
	}
	for _, rule := range c.Net {
		e, err := parseEndpoint(rule)
		if err != nil {
			return fmt.Errorf("--allow-net %q: %w", rule, err)
		}
		h.endpoints = append(h.endpoints, e)
	}
	h.initial = &settings{dir: h.site, locale: processLocale(), zone: processZone(), umask: processUmask()}
	if h.site == "" {
		h.initial.dir, err = os.Getwd()
	}
	return err
}

// Close releases the folders and idle connections that the host holds open.
func (h *Host) Close() error {
	h.transport.CloseIdleConnections()
	var errs []error
	for _, f := range h.folders {
		errs = append(errs, f.root.Close())
	}
	return errors.Join(errs...)
}

// Unrestricted reports whether programs may do what the process may.
func (v *View) Unrestricted() bool { return v.host.config.Unrestricted }

// Privileged raises AccessDenied in a served program. It guards an action that
// no flag can allow, which the caller names for the message: "setting the clock".
func (v *View) Privileged(action string) error {
	if v.Unrestricted() {
		return nil
	}
	return v.Refuse("%s is never allowed in a served program", action)
}

// Refuse returns AccessDenied for a missing permission. In a served program it logs that too, the first time, since a
// program that catches the exception would otherwise hide why it does nothing.
func (v *View) Refuse(format string, args ...any) error {
	return v.logRefusal(exc.AccessDenied.New(format, args...))
}

// logRefusal returns err, after logging it if it is AccessDenied.
func (v *View) logRefusal(err error) error {
	if exc.AccessDenied.Is(err) && !v.Unrestricted() {
		v.host.advice.Warn("refused: " + exc.From(err).Info)
	}
	return err
}

// Advice returns the log for warnings that all sessions would repeat.
func (v *View) Advice() *logonce.Log { return v.host.advice }

// Stdio returns the standard streams.
func (v *View) Stdio() (stdin io.Reader, stdout, stderr io.Writer) {
	return v.host.config.Stdin, v.host.config.Stdout, v.host.config.Stderr
}

// Log returns the logger for what programs log.
func (v *View) Log() *slog.Logger { return v.host.config.Log }

// DataDir returns the absolute path of the data folder, or "" if there is none.
func (v *View) DataDir() string { return v.host.data }

// SiteDir returns the absolute path of the site, or "" if there is none.
func (v *View) SiteDir() string { return v.host.site }
