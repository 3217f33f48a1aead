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

// children are the processes that one runner has spawned. A goroutine waits for
// each, and moves it from running to ended.
type children struct {
	ctx     context.Context // ends with the runner, which kills the processes
	killAll context.CancelFunc

	mu      sync.Mutex         // guards the rest
	running map[int]bool       // by process number
	ended   []*os.ProcessState // not yet collected by waitpid, the oldest first
	changed chan struct{}      // closed and replaced when a process ends
}

func childrenOf(c *lib.Call) *children {
	ch := lib.State[children](c)
	if ch.ctx == nil {
		ch.ctx, ch.killAll = context.WithCancel(context.Background())
		ch.running = map[int]bool{}
		ch.changed = make(chan struct{})
		c.Own(ch)
	}
	return ch
}

// Close kills the processes, and returns once they have gone.
func (ch *children) Close() error {
	ch.killAll()
	for {
		ch.mu.Lock()
		left := len(ch.running)
		changed := ch.changed
		ch.mu.Unlock()
		if left == 0 {
			return nil
		}
		<-changed
	}
}

func (ch *children) start(cmd *exec.Cmd) (pid int, err error) {
	ch.mu.Lock()
	defer ch.mu.Unlock()
	if len(ch.running) >= maxRunning {
		return 0, exc.TooMany.New("the runner has %d processes running", maxRunning)
	}
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	pid = cmd.Process.Pid
	ch.running[pid] = true
	go func() {
		_ = cmd.Wait() // the state says how it went
		ch.mu.Lock()
		defer ch.mu.Unlock()
		delete(ch.running, pid)
		if cmd.ProcessState != nil {
			if len(ch.ended) == maxEnded {
				ch.ended = ch.ended[1:]
			}
			ch.ended = append(ch.ended, cmd.ProcessState)
		}
		close(ch.changed)
		ch.changed = make(chan struct{})
	}()
	return pid, nil
}

// take removes and returns the state of a process that has ended, or of any for
// the pid -1. While the process runs, it returns a channel to wait on instead.
func (ch *children) take(pid int) (*os.ProcessState, <-chan struct{}, error) {
	ch.mu.Lock()
	defer ch.mu.Unlock()
	for i, state := range ch.ended {
		if pid == -1 || pid == state.Pid() {
			ch.ended = slices.Delete(ch.ended, i, i+1)
			return state, nil, nil
		}
	}
	if ch.running[pid] || pid == -1 && len(ch.running) > 0 {
		return nil, ch.changed, nil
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
	spawned := childrenOf(c)
	for {
		state, changed, err := spawned.take(pid)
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

// processNumber returns the first argument. It refuses more than 32 bits, which
// the system would cut down to another process's number.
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
