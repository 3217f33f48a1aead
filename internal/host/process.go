package host

import (
	"context"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// Command returns a process, not yet started, that is killed when ctx ends. It
// has the runner's directory and [View.Environ]. No shell reads the arguments.
// To give it other variables, set them on a [View.Clone].
func (v *View) Command(ctx context.Context, program string, args ...string) (*exec.Cmd, error) {
	path, err := v.findProgram(program)
	if err != nil {
		return nil, err
	}
	if ext := strings.ToLower(filepath.Ext(path)); runtime.GOOS == "windows" && (ext == ".bat" || ext == ".cmd") {
		return nil, exc.Unsupported.New("%s is a batch file, whose arguments a shell would read", path)
	}
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Env = v.Environ()
	// A grandchild that keeps a pipe open must not keep Wait from returning.
	cmd.WaitDelay = time.Second
	if dir := v.Dir(); !v.host.mounted(dir) {
		cmd.Dir = dir
	}
	return cmd, nil
}

// findProgram returns the path to run. For a served program it is the path that
// the flag names, so neither the runner's PATH nor a link can put another there.
func (v *View) findProgram(program string) (string, error) {
	if program == "" || strings.Contains(program, "\x00") {
		return "", exc.InvalidValue.New("%.60q is not the name of a program", program)
	}
	allowed := v.host.config.Run
	bare := filepath.Base(program) == program
	if v.Unrestricted() || slices.Contains(allowed, "*") {
		if !bare {
			return exec.LookPath(v.Abs(program))
		}
		return v.searchPath(program)
	}
	if bare && slices.Contains(allowed, program) {
		return exec.LookPath(program)
	}
	wanted := v.Abs(program)
	if bare {
		wanted, _ = exec.LookPath(program)
	}
	for _, rule := range allowed {
		path, err := exec.LookPath(rule)
		if err == nil {
			path, err = filepath.Abs(path)
		}
		if err == nil && sameEntry(path, wanted) {
			return path, nil
		}
	}
	return "", exc.AccessDenied.New("running %.200q needs --allow-run %.200s", program, program)
}

// searchPath looks for a program in the runner's PATH.
func (v *View) searchPath(name string) (string, error) {
	own := v.settings.Load().env["PATH"]
	if own == nil {
		return exec.LookPath(name)
	}
	for _, dir := range filepath.SplitList(*own) {
		if path, err := exec.LookPath(v.Abs(filepath.Join(dir, name))); err == nil {
			return path, nil
		}
	}
	return "", &exec.Error{Name: name, Err: exec.ErrNotFound}
}

// sameEntry reports whether two absolute paths are one name in one folder.
func sameEntry(a, b string) bool {
	a, errA := followLinks(a, false)
	b, errB := followLinks(b, false)
	return errA == nil && errB == nil && a == b
}
