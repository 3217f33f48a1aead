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
	"github.com/spf13/pflag"
)

// Exit statuses.
const (
	statusFault = 1
	statusUsage = 2
)

// A fault is an error in a program or on the machine. Any other error from a command
// is taken for a mistake on the command line, and is followed by a hint about --help.
type fault struct{ error }

// errReported is a fault that has been printed already.
var errReported = fault{errors.New("")}

func main() {
	cobra.MousetrapHelpText = "" // on Windows, a double click serves the demo
	os.Exit(run())
}

// run executes the command line, and returns the exit status.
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
		Long:          "Serve HVML programs to ordinary browsers. Without a command, serve the demo site.",
		Args:          cobra.NoArgs,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.CompletionOptions.HiddenDefaultCmd = true
	root.AddCommand(newCommand(), checkCommand(), serveCommand(), runCommand(), healthCommand())

	// The demo takes all the flags of serve, but its help shows only --addr.
	demo := addServeFlags(root.Flags())
	root.Flags().VisitAll(func(flag *pflag.Flag) { flag.Hidden = flag.Name != "addr" })
	root.RunE = func(command *cobra.Command, _ []string) error { return demo.serve(command, "") }
	return root
}
