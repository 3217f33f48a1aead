//go:build !linux && !darwin

package host

import (
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

func unsupported(action string) error {
	return exc.Unsupported.New("%s needs Linux or macOS", action)
}

func system() System {
	name := strings.ToUpper(runtime.GOOS[:1]) + runtime.GOOS[1:]
	node, _ := os.Hostname()
	return System{Kernel: name, Node: node, Machine: runtime.GOARCH, OS: name}
}

func setClock(time.Time) error { return unsupported("setting the clock") }

func signal(pid int, name string) error {
	if name != "KILL" && name != "TERM" {
		return unsupported("the signal " + name)
	}
	process, err := os.FindProcess(pid)
	if err != nil {
		return err
	}
	return process.Kill()
}

// NewSession does nothing on this system.
func NewSession(*exec.Cmd) {}

func can(path string, info fs.FileInfo, want Ability) bool {
	if want&Execute != 0 && !info.IsDir() {
		if _, err := exec.LookPath(path); err != nil {
			return false
		}
	}
	return want&Write == 0 || info.Mode()&0o200 != 0
}

func details(fs.FileInfo) (Details, bool) { return Details{}, false }

func disk(string) (Disk, error) { return Disk{}, unsupported("describing a disk") }

func tryLock(syscall.RawConn) (bool, error) { return false, unsupported("locking a file") }

func releaseLock(syscall.RawConn) {}
