package stream

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

// exitGrace is how long a process has to exit once its input or output has ended.
const exitGrace = 500 * time.Millisecond

// child is the process at the other end of a pipe.
type child struct {
	cmd    *exec.Cmd
	input  *os.File      // our end of its standard input; nil unless the stream writes
	output *os.File      // our end of its output and errors; nil unless the stream reads
	exited chan struct{} // closed once cmd.ProcessState is set
}

// parseCommand reads what follows "pipe://", such as "sort?ARG1=-r". args[0] is
// the name that the process is told it has, or "".
func parseCommand(rest string) (executable string, args []string, err error) {
	executable, query, _ := strings.Cut(rest, "?")
	named := map[string]string{}
	for field := range strings.SplitSeq(query, "&") {
		name, text, _ := strings.Cut(field, "=")
		if _, twice := named[name]; twice {
			return "", nil, exc.InvalidValue.New("%.40q is given twice; write & in an argument as %%26", name)
		}
		named[name] = unescape(text)
	}
	args = []string{named["ARG0"]}
	for {
		arg, ok := named["ARG"+strconv.Itoa(len(args))]
		if !ok {
			return localPath(executable), args, nil
		}
		args = append(args, arg)
	}
}

func openProcess(_ context.Context, view *host.View, rest string, m mode) (*device, error) {
	executable, args, err := parseCommand(rest)
	if err != nil {
		return nil, err
	}
	// The process belongs to the runner, and outlives the coroutine that starts it.
	cmd, err := view.Command(context.Background(), executable, args[1:]...)
	if err != nil {
		return nil, err
	}
	if args[0] != "" && args[0] != filepath.Base(executable) {
		// Some executables choose what to do by this name, which would get round --allow-run.
		if err := view.Privileged("giving a program another name with ARG0"); err != nil {
			return nil, err
		}
		cmd.Args[0] = args[0]
	}
	p := &child{cmd: cmd, exited: make(chan struct{})}
	if err := p.start(m); err != nil {
		p.input.Close()
		p.output.Close()
		return nil, err
	}
	d := &device{closer: p, child: p, nonblock: m.nonblock, hangsUp: true}
	m.attach(d, p, p)
	if m.write {
		d.closeWrite = p.closeInput
	}
	return d, nil
}

// start makes its own pipes, because os/exec closes its pipes when the process
// exits, even if output is still unread.
func (p *child) start(m mode) (err error) {
	if m.write {
		var theirs *os.File
		theirs, p.input, err = os.Pipe()
		if err != nil {
			return err
		}
		defer theirs.Close()
		p.cmd.Stdin = theirs
	}
	if m.read {
		var theirs *os.File
		p.output, theirs, err = os.Pipe()
		if err != nil {
			return err
		}
		defer theirs.Close()
		p.cmd.Stdout, p.cmd.Stderr = theirs, theirs
	}
	if err := p.cmd.Start(); err != nil {
		return err
	}
	go func() {
		defer close(p.exited)
		_ = p.cmd.Wait() // status reads the outcome from ProcessState
	}()
	return nil
}

func (p *child) awaitExit() {
	select {
	case <-p.exited:
	case <-time.After(exitGrace):
	}
}

// Read waits for the process to exit before it reports the end of the output,
// so that a program that has read everything can then ask for the exit status.
func (p *child) Read(data []byte) (int, error) {
	n, err := p.output.Read(data)
	if errors.Is(err, io.EOF) {
		p.awaitExit()
	}
	return n, err
}

func (p *child) Write(data []byte) (int, error) {
	n, err := p.input.Write(data)
	if errors.Is(err, os.ErrClosed) {
		err = exc.BrokenPipe.New("the process's input has been closed")
	}
	return n, err
}

func (p *child) closeInput() error {
	p.input.Close() // fails only if it is closed already
	return nil
}

// Close lets the process finish with what it was given, and then kills it.
func (p *child) Close() error {
	p.input.Close()
	p.awaitExit()
	if err := p.cmd.Process.Kill(); err == nil {
		<-p.exited
	}
	p.output.Close()
	return nil
}

func processStatus(c *lib.Call) (value.Value, error) {
	p := c.Self.(*stream).child
	if p == nil {
		return nil, exc.Unsupported.New("the stream is not a process")
	}
	state, number := "running", 0
	if flow.IsClosed(p.exited) {
		state, number = "exited", p.cmd.ProcessState.ExitCode()
		if status, ok := p.cmd.ProcessState.Sys().(syscall.WaitStatus); ok && status.Signaled() {
			state, number = "signaled", int(status.Signal())
		}
	}
	return value.NewArray(value.String(state), value.LongInt(number)), nil
}
