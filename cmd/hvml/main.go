// Command hvml serves HVML programs to browsers, and runs them without one.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// Exit statuses.
const (
	statusFault = 1
	statusUsage = 2
)

// A fault is the program's or the machine's, rather than the command line's.
type fault struct{ error }

// errReported is a fault that has been printed already.
var errReported = fault{errors.New("")}

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	command, err := rootCommand().ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if _, ok := errors.AsType[fault](err); !ok {
		fmt.Fprintf(os.Stderr, "hvml: %v\nTry '%s --help'.\n", err, command.CommandPath())
		return statusUsage
	}
	if err.Error() != "" {
		fmt.Fprintln(os.Stderr, "hvml:", err)
	}
	return statusFault
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "hvml",
		Short:         "Serve HVML programs to ordinary browsers",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.CompletionOptions.HiddenDefaultCmd = true
	root.AddCommand(runCommand())
	return root
}
