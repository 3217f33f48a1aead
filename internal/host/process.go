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
func (v *View) Command(ctx context.Context, executable string, args ...string) (*exec.Cmd, error) {
	path, err := v.findExecutable(executable)
	if err != nil {
		return nil, err
	}
	if isBatchFile(path) {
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

func isBatchFile(path string) bool {
	extension := strings.ToLower(filepath.Ext(path))
	return runtime.GOOS == "windows" && (extension == ".bat" || extension == ".cmd")
}

// findExecutable returns the path to run for a name or path. For a served
// program it is the path that --allow-run names, so that neither the runner's
// PATH nor a link can put another executable in its place.
func (v *View) findExecutable(name string) (string, error) {
	if name == "" || strings.Contains(name, "\x00") {
		return "", exc.InvalidValue.New("%.60q is not the name of a program", name)
	}
	allowed := v.host.config.Run
	isBareName := filepath.Base(name) == name
	if v.Unrestricted() || slices.Contains(allowed, "*") {
		if isBareName {
			return v.searchPath(name)
		}
		return exec.LookPath(v.Abs(name))
	}
	if isBareName && slices.Contains(allowed, name) {
		return exec.LookPath(name)
	}
	// The flag and the program may still spell one executable in two ways.
	wanted := v.Abs(name)
	if isBareName {
		wanted, _ = exec.LookPath(name)
	}
	for _, rule := range allowed {
		path, err := exec.LookPath(rule)
		if err != nil {
			continue
		}
		path, err = filepath.Abs(path)
		if err == nil && sameEntry(path, wanted) {
			return path, nil
		}
	}
	return "", v.Refuse("running %.200q needs --allow-run %.200s", name, name)
}

// searchPath looks for an executable in the runner's PATH.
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

// sameEntry reports whether two absolute paths are the same name in the same
// folder. Unlike with os.SameFile, a link and its target are different.
func sameEntry(a, b string) bool {
	a, errA := followLinks(a, false)
	b, errB := followLinks(b, false)
	return errA == nil && errB == nil && a == b
}
