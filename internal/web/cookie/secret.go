package cookie

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// NewSecret returns a random secret.
func NewSecret() string { return rand.Text() + rand.Text() }

// StoredSecret returns the secret in a file, which it makes the first time.
func StoredSecret(path string) (string, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		if err = store(path); err == nil {
			text, err = os.ReadFile(path)
		}
	}
	secret := strings.TrimSpace(string(text))
	if err == nil && len(secret) < minSecret {
		err = fmt.Errorf("%s is damaged: restore it, or remove it, which logs everyone out", path)
	}
	return secret, err
}

// store makes the file appear whole, and lets the first of two servers win.
func store(path string) error {
	draft, err := os.CreateTemp(filepath.Dir(path), "secret-")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = fmt.Fprintln(draft, NewSecret())
	if err = errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err = os.Link(draft.Name(), path); err == nil || errors.Is(err, fs.ErrExist) {
		return nil
	}
	return os.Rename(draft.Name(), path) // the file system has no links
}
