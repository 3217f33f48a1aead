package host

import (
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// System describes the machine, as the uname command does. What is unknown is empty.
type System struct {
	Kernel, Release, Version, Node, Machine, OS string
}

// System returns the machine's description.
func (v *View) System() System { return system() }

// SetClock sets the machine's clock.
func (v *View) SetClock(t time.Time) error {
	if err := v.Privileged("setting the clock"); err != nil {
		return err
	}
	return setClock(t)
}

// Signal sends a signal such as "TERM" to a process or, by a negative number, to a group.
func (v *View) Signal(pid int, name string) error {
	if err := v.Privileged("signalling a process"); err != nil {
		return err
	}
	if pid == 0 || pid == -1 {
		return exc.InvalidValue.New("%d is not one process or group", pid)
	}
	return signal(pid, name)
}
