package main

import (
	"fmt"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hvml-live/hvml/internal/web/memory"
	"github.com/hvml-live/hvml/server"
)

type serveFlags struct {
	assets           string
	listening        listenFlags
	logging          logFlags
	nats, natsPrefix string
	options          server.Options
}

func serveCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "serve [DIR|FILE]",
		Short: "Serve a folder of programs, or one program",
		Long: "Serve a folder of programs (by default the current one), or one program at /.\n" +
			"Each flag has an environment variable: --base-path is HVML_BASE_PATH.\nHVML_SECRET keys the login cookie.",
		Args: cobra.MaximumNArgs(1),
	}
	flags := addServeFlags(command.Flags())
	command.RunE = func(command *cobra.Command, args []string) error {
		if len(args) == 0 {
			return flags.serve(command, ".")
		}
		return flags.serve(command, args[0])
	}
	return command
}

func addServeFlags(f *pflag.FlagSet) *serveFlags {
	flags := &serveFlags{}
	o := &flags.options
	p := &o.Interp.Permissions
	flags.listening.add(f)
	flags.logging.add(f)
	f.StringVar(&flags.nats, "nats", "", "serve the site together with the other servers on the NATS at this `URL`")
	f.StringVar(&flags.natsPrefix, "nats-prefix", "hvml",
		"the `NAME` that keeps this site apart from others on the same NATS")
	f.Var((*networks)(&o.TrustedProxies), "trusted-proxy",
		"believe the X-Forwarded-* headers from this `ADDRESS[/BITS]`")
	f.BoolVar(&o.Dev, "dev", false, "reload pages when their files are saved, and show errors and source in them")
	f.StringVar(&p.Data, "data", "", "a `DIR` that programs may read and write")
	f.StringVar(&o.BasePath, "base-path", "", "the `PATH` under which browsers see the site")
	f.StringSliceVar(&o.Origins, "origin", nil, "the site's public `URL`, if a proxy changes the Host header")
	f.StringVar(&flags.assets, "renderer-assets", "", "a `DIR` for hvml://…/_renderer/_builtin/ URLs")
	f.BoolVar(&o.Interp.TrustMarkup, "trust-markup", false,
		"treat every string as markup, as old programs expect; unsafe with visitors' text")
	f.StringSliceVar(&p.Net, "allow-net", nil, "let programs reach this `HOST[:PORT]`, Unix socket or *")
	f.StringSliceVar(&p.Read, "allow-read", nil, "let programs read this `DIR`")
	f.StringSliceVar(&p.Write, "allow-write", nil, "let programs read and write this `DIR`")
	f.StringSliceVar(&p.Run, "allow-run", nil, "let programs start this `PROGRAM`, or *")
	f.StringSliceVar(&p.Env, "allow-env", nil, "let programs use the environment variable `NAME`, or *")
	addProgramLimits(f, &o.Interp.Limits)
	addSessionLimits(f, &o.Interp.Limits)
	addServerLimits(f, &o.Limits)
	return flags
}

// serve serves a folder or a file, or with "" the demo site.
func (flags *serveFlags) serve(command *cobra.Command, target string) error {
	if err := readEnvironment(command.Flags()); err != nil {
		return err
	}
	options, err := flags.serverOptions(command)
	if err != nil {
		return err
	}
	front, err := flags.listening.open(options)
	if err != nil {
		return err
	}
	defer front.close()
	tuneHeap()
	options.Metrics = front.metrics
	opened, err := flags.openSite(target, options)
	if err != nil {
		return err
	}
	fmt.Fprintf(command.OutOrStdout(), "Serving on %s\n", front.url())
	return front.serve(command.Context(), opened)
}

// serverOptions completes the options that the flags have set. It also gives Go's
// collector the limit of --max-memory.
func (flags *serveFlags) serverOptions(command *cobra.Command) (options server.Options, err error) {
	options = flags.options
	options.Interp.Stdout = command.OutOrStdout()
	options.Interp.Stderr = command.ErrOrStderr()
	options.Interp.Log, err = flags.logging.open(command.ErrOrStderr())
	if err != nil {
		return options, err
	}
	plugIn(&options.Interp)
	options.Secret = os.Getenv("HVML_SECRET") // not a flag, because other users can see a command line
	if flags.nats != "" && options.Secret == "" {
		options.Interp.Log.Warn(
			"a login made on one node is not known on another unless they have the same HVML_SECRET")
	}
	if options.Limits.Memory == 0 {
		options.Limits.Memory = memory.OfContainer()
	}
	if options.Limits.Memory > 0 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(options.Limits.Memory / 10 * 9)) // the rest is what Go does not count
	}
	if flags.assets != "" {
		options.RendererAssets, err = openFolder(flags.assets)
		if err != nil {
			return options, fmt.Errorf("--renderer-assets: %w", err)
		}
	}
	return options, nil
}
