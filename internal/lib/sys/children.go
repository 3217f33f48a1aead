package sys

import (
	"context"
	"math"
	"os"
	"os/exec"
	"slices"
	"sync"
	"syscall"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

const (
	maxRunning = 256
	// maxEnded bounds what is kept for a program that never calls waitpid.
	maxEnded = 4096
)

// children is the processes that one runner has spawned.
type children struct {
	ctx     context.Context // ends with the runner
	killAll context.CancelFunc

	mu      sync.Mutex
	running map[int]bool
	ended   []*os.ProcessState
	changed chan struct{} // closed and replaced when a process ends
}

func childrenOf(c *lib.Call) *children {
	f := lib.State[children](c)
	if f.ctx == nil {
		f.ctx, f.killAll = context.WithCancel(context.Background())
		f.running, f.changed = map[int]bool{}, make(chan struct{})
		c.Own(f)
	}
	return f
}

// Close kills the processes, and returns once they have gone.
func (f *children) Close() error {
	f.killAll()
	for {
		f.mu.Lock()
		left, changed := len(f.running), f.changed
		f.mu.Unlock()
		if left == 0 {
			return nil
		}
		<-changed
	}
}

func (f *children) start(cmd *exec.Cmd) (pid int, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.running) >= maxRunning {
		return 0, exc.TooMany.New("the runner has %d processes running", maxRunning)
	}
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	pid = cmd.Process.Pid
	f.running[pid] = true
	go func() {
		_ = cmd.Wait() // the state says how it went
		f.mu.Lock()
		defer f.mu.Unlock()
		delete(f.running, pid)
		if cmd.ProcessState != nil {
			f.ended = append(f.ended[max(0, len(f.ended)+1-maxEnded):], cmd.ProcessState)
		}
		close(f.changed)
		f.changed = make(chan struct{})
	}()
	return pid, nil
}

// take returns the state of an ended process, or else a channel to wait on.
func (f *children) take(pid int) (*os.ProcessState, <-chan struct{}, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for i, state := range f.ended {
		if pid == -1 || pid == state.Pid() {
			f.ended = slices.Delete(f.ended, i, i+1)
			return state, nil, nil
		}
	}
	if f.running[pid] || pid == -1 && len(f.running) > 0 {
		return nil, f.changed, nil
	}
	return nil, nil, exc.EntityNotFound.New("the runner has no process %d to wait for", pid)
}

func waitpid(c *lib.Call) (value.Value, error) {
	options, err := c.Keywords(1, "none", "nohang", "untraced", "continued")
	if err != nil {
		return nil, err
	}
	if slices.Contains(options, "untraced") || slices.Contains(options, "continued") {
		return nil, exc.Unsupported.New("only the end of a process can be waited for")
	}
	pid, err := processNumber(c)
	if err != nil {
		return nil, err
	}
	for family := childrenOf(c); ; {
		state, changed, err := family.take(pid)
		switch {
		case err != nil:
			return nil, err
		case state != nil:
			return describeExit(state), nil
		case slices.Contains(options, "nohang"):
			return value.False, nil
		}
		err = c.Block(func(ctx context.Context) error {
			select {
			case <-changed:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
		if err != nil {
			return nil, err
		}
	}
}

func describeExit(state *os.ProcessState) value.Value {
	o := value.NewObject(4)
	o.Set("pid", value.LongInt(state.Pid()))
	if status, ok := state.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		o.Set("cause", value.String("signaled"))
		o.Set("termsig", value.LongInt(status.Signal()))
		o.Set("coredump", value.Bool(status.CoreDump()))
	} else {
		o.Set("cause", value.String("exited"))
		o.Set("exitstatus", value.LongInt(state.ExitCode()))
	}
	return o
}

// processNumber refuses what the system would cut down to another process's number.
func processNumber(c *lib.Call) (int, error) {
	pid := c.Int(0)
	if pid < -math.MaxInt32 || pid > math.MaxInt32 {
		return 0, exc.InvalidValue.New("%d is not the number of a process", pid)
	}
	return int(pid), nil
}

func kill(c *lib.Call) (value.Value, error) {
	signal, err := c.Keyword(1, "TERM", "HUP", "INT", "QUIT", "ABRT", "KILL", "ALRM")
	if err != nil {
		return nil, err
	}
	pid, err := processNumber(c)
	if err != nil {
		return nil, err
	}
	return value.True, c.Host().Signal(pid, signal)
}
