package sys

import (
	"context"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/filemode"
	"github.com/hvml-live/hvml/interp/value"
)

// maxDescriptor is the highest descriptor that a file action may name.
const maxDescriptor = 63

// launch is the arguments of spawn as plain data, which another goroutine may use.
type launch struct {
	executable string
	argv       []string
	env        []string // nil for the runner's
	actions    []fileAction
	newSession bool
}

// A fileAction sets up one descriptor of the new process, as with posix_spawn(3).
type fileAction struct {
	name  string // "open", "close" or "dup2"
	fd    int
	newFD int // for dup2

	// For open:
	path string
	flag int
	perm fs.FileMode
}

func spawn(c *lib.Call) (value.Value, error) {
	l, err := parseLaunch(c)
	if err != nil {
		return nil, err
	}
	view := c.Host()
	spawned := childrenOf(c)
	pid, err := lib.Await(c, func(context.Context) (int, error) { return l.start(view, spawned) })
	return value.LongInt(pid), err
}

func parseLaunch(c *lib.Call) (*launch, error) {
	for _, arg := range c.Args {
		if err := meter.Measure(c, arg); err != nil {
			return nil, err
		}
	}
	flags, err := c.Keywords(4, "search", "resetids", "setsid")
	if err != nil {
		return nil, err
	}
	l := &launch{executable: c.String(0), argv: texts(c.Arg(2)), newSession: slices.Contains(flags, "setsid")}
	// Without `search`, a bare name is a file in the runner's directory.
	isBareName := l.executable != "" && filepath.Base(l.executable) == l.executable
	if isBareName && !slices.Contains(flags, "search") {
		l.executable = c.Host().Abs(l.executable)
	}
	if c.Has(3) {
		l.env = texts(c.Arg(3))
	}
	for v := range c.Arg(1).(value.List).Values() {
		action, err := parseAction(v)
		if err != nil {
			return nil, err
		}
		l.actions = append(l.actions, action)
	}
	return l, nil
}

func texts(list value.Value) []string {
	all := []string{}
	for v := range list.(value.List).Values() {
		all = append(all, value.Stringify(v))
	}
	return all
}

func parseAction(v value.Value) (a fileAction, err error) {
	fields, ok := v.(*value.Object)
	if !ok {
		return a, exc.WrongDataType.New("a file action is %s, want an object", lib.TypeName(v))
	}
	text := func(key, fallback string) string {
		if v, ok := fields.Get(key); ok {
			return value.Stringify(v)
		}
		return fallback
	}
	descriptor := func(key string) (int, error) {
		v, _ := fields.Get(key)
		if n := lib.Int(v); v.Kind().IsNumeric() && n >= 0 && n <= maxDescriptor {
			return int(n), nil
		}
		return 0, exc.InvalidValue.New("a file action's %s must be a number from 0 to %d", key, maxDescriptor)
	}
	a.fd, err = descriptor("fd")
	if err != nil {
		return a, err
	}
	a.name = text("action", "")
	switch a.name {
	case "close":
		return a, nil
	case "dup2":
		a.newFD, err = descriptor("newfd")
		return a, err
	case "open":
		a.path = text("path", "")
		a.flag, err = openFlag(text("oflags", "read"))
		if err != nil {
			return a, err
		}
		a.perm, err = filemode.Parse(text("cmode", "0666"), 0)
		return a, err
	}
	return a, exc.InvalidValue.New("the file action %.40q is not one of: open, close, dup2", a.name)
}

func openFlag(text string) (flag int, err error) {
	words := strings.Fields(text)
	known := map[string]int{
		"read": 0, "write": 0, "nonblock": 0, "cloexec": 0,
		"append": os.O_APPEND, "create": os.O_CREATE, "excl": os.O_EXCL, "truncate": os.O_TRUNC,
	}
	for _, word := range words {
		bit, ok := known[word]
		if !ok {
			return 0, exc.InvalidValue.New("oflags: %.40q is not one of: read, write, append, create, excl, truncate",
				word)
		}
		flag |= bit
	}
	switch {
	case !slices.Contains(words, "write") && flag&os.O_APPEND == 0:
		return flag, nil
	case slices.Contains(words, "read"):
		return flag | os.O_RDWR, nil
	}
	return flag | os.O_WRONLY, nil
}

func (l *launch) start(view *host.View, spawned *children) (pid int, err error) {
	cmd, err := view.Command(spawned.ctx, l.executable, l.argv[min(1, len(l.argv)):]...)
	if err != nil {
		return 0, err
	}
	// Some executables choose what to do by this name, which would get round --allow-run.
	if len(l.argv) > 0 && view.Unrestricted() {
		cmd.Args[0] = l.argv[0]
	}
	if l.env != nil {
		cmd.Env = l.env
		// Getenv refuses the names that --allow-env does not have.
		for _, entry := range l.env {
			name, _, _ := strings.Cut(entry, "=")
			if _, _, err := view.Getenv(name); err != nil {
				return 0, err
			}
		}
	}
	if l.newSession {
		host.NewSession(cmd)
	}
	opened, err := l.redirect(view, cmd)
	defer func() {
		for _, f := range opened {
			_ = f.Close()
		}
	}()
	if err != nil {
		return 0, err
	}
	return spawned.start(cmd)
}

// redirect carries out the file actions, and returns the files to close once
// the process has its own copies.
func (l *launch) redirect(view *host.View, cmd *exec.Cmd) (opened []io.Closer, err error) {
	// table is the new process's descriptors. They are writers rather than files,
	// because the host's standard output need not be a file.
	var table [maxDescriptor + 1]io.Writer
	stdin, stdout, stderr := view.Stdio()
	table[1], table[2] = stdout, stderr
	if f, ok := stdin.(*os.File); ok {
		table[0] = f
	}
	for _, a := range l.actions {
		switch a.name {
		case "close":
			table[a.fd] = nil
		case "dup2":
			table[a.newFD] = table[a.fd]
		case "open":
			if len(opened) > maxDescriptor {
				return opened, exc.TooMany.New("the file actions open more than %d files", len(table))
			}
			f, err := view.OpenFile(a.path, a.flag, a.perm)
			if err != nil {
				return opened, err
			}
			opened = append(opened, f)
			inherited, ok := host.ForProcess(f)
			if !ok {
				return opened, exc.Unsupported.New("%.200q is not a file on disk", a.path)
			}
			table[a.fd] = inherited
		}
	}
	cmd.Stdout, cmd.Stderr = table[1], table[2]
	if f, ok := table[0].(*os.File); ok {
		cmd.Stdin = f
	}
	for fd := 3; fd < len(table); fd++ {
		if f, ok := table[fd].(*os.File); ok {
			// ExtraFiles starts at descriptor 3, and a nil in it stays closed.
			cmd.ExtraFiles = append(cmd.ExtraFiles, make([]*os.File, fd-2-len(cmd.ExtraFiles))...)
			cmd.ExtraFiles[fd-3] = f
		}
	}
	return opened, nil
}
