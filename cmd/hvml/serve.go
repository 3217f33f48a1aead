package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hvml-live/hvml/internal/logtext"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/server"
)

type serveFlags struct {
	addr, assets string
	options      server.Options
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
		return flags.serve(command, append(args, ".")[0])
	}
	return command
}

func addServeFlags(f *pflag.FlagSet) *serveFlags {
	flags := &serveFlags{}
	o := &flags.options
	p := &o.Interp.Permissions
	f.StringVar(&flags.addr, "addr", "127.0.0.1:8080", "listen on this `HOST:PORT`")
	f.BoolVar(&o.Dev, "dev", false, "reload pages when their files are saved, and show errors and source in them")
	f.StringVar(&p.Data, "data", "", "a `DIR` that programs may read and write")
	f.StringVar(&o.BasePath, "base-path", "", "the `PATH` under which browsers see the site")
	f.StringSliceVar(&o.Origins, "origin", nil, "the site's public `URL`, if a proxy changes the Host header")
	f.StringVar(&flags.assets, "renderer-assets", "", "a `DIR` for hvml://…/_renderer/_builtin/ URLs")
	f.BoolVar(&o.Interp.TrustMarkup, "trust-markup", false, "treat every string as markup, as old programs expect; unsafe with visitors' text")
	f.StringSliceVar(&p.Net, "allow-net", nil, "let programs reach this `HOST[:PORT]`, Unix socket or *")
	f.StringSliceVar(&p.Read, "allow-read", nil, "let programs read this `DIR`")
	f.StringSliceVar(&p.Write, "allow-write", nil, "let programs read and write this `DIR`")
	f.StringSliceVar(&p.Run, "allow-run", nil, "let programs start this `PROGRAM`, or *")
	f.StringSliceVar(&p.Env, "allow-env", nil, "let programs use the environment variable `NAME`, or *")
	addProgramLimits(f, &o.Interp.Limits)
	addSessionLimits(f, o)
	return flags
}

// readEnvironment sets each flag that the command line did not from its HVML_* variable.
func readEnvironment(f *pflag.FlagSet) (err error) {
	f.VisitAll(func(flag *pflag.Flag) {
		name := "HVML_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		if text := os.Getenv(name); text != "" && !flag.Changed && flag.Name != "help" && flag.Name != "version" {
			if bad := f.Set(flag.Name, text); bad != nil {
				err = errors.Join(err, fmt.Errorf("%s: %w", name, bad))
			}
		}
	})
	return err
}

// serve serves a folder or a file, or with "" the demo site.
func (flags *serveFlags) serve(command *cobra.Command, target string) error {
	if err := readEnvironment(command.Flags()); err != nil {
		return err
	}
	options := flags.options
	options.Interp.Stdout, options.Interp.Stderr = command.OutOrStdout(), command.ErrOrStderr()
	options.Interp.Log = logtext.New(command.ErrOrStderr())
	plugIn(&options.Interp)
	options.Secret = os.Getenv("HVML_SECRET") // not a flag, which other users could see
	var err error
	if flags.assets != "" {
		if options.RendererAssets, err = openFolder(flags.assets); err != nil {
			return fmt.Errorf("--renderer-assets: %w", err)
		}
	}
	handler, err := openSite(target, options)
	if err != nil {
		return err
	}
	defer handler.Close()
	listener, err := net.Listen("tcp", flags.addr)
	if err != nil {
		return fault{fmt.Errorf("%w; choose another address with --addr", err)}
	}
	if tcp, ok := listener.Addr().(*net.TCPAddr); ok && options.Dev && !tcp.IP.IsLoopback() {
		options.Interp.Log.Warn("--dev shows your source to everyone who can reach this address")
	}
	fmt.Fprintf(command.OutOrStdout(), "Serving on %s\n", siteURL(listener.Addr(), options.BasePath))
	return listen(command.Context(), listener, handler)
}

// openFolder opens a folder for as long as the process lives.
func openFolder(dir string) (fs.FS, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	return root.FS(), nil
}

type site interface {
	http.Handler
	io.Closer
}

func openSite(target string, options server.Options) (site, error) {
	if target == "" {
		return openDemo(options)
	}
	info, err := os.Stat(target)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		target, options.Index = filepath.Dir(target), filepath.Base(target)
	}
	options.Interp.Permissions.SiteDir = target
	files, err := openFolder(target)
	if err != nil {
		return nil, err
	}
	s, err := server.New(files, options)
	if _, inProgram := errors.AsType[*interp.Error](err); inProgram {
		err = fault{err}
	}
	return s, err
}

func siteURL(addr net.Addr, basePath string) string {
	host := addr.String()
	if tcp, ok := addr.(*net.TCPAddr); ok && tcp.IP.IsUnspecified() {
		host = fmt.Sprintf("localhost:%d", tcp.Port)
	}
	return "http://" + host + strings.TrimSuffix("/"+strings.Trim(basePath, "/"), "/") + "/"
}

func listen(ctx context.Context, listener net.Listener, handler http.Handler) error {
	web := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute}
	failed := make(chan error, 1)
	go func() { failed <- web.Serve(listener) }()
	select {
	case err := <-failed:
		return fault{err}
	case <-ctx.Done():
	}
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	if web.Shutdown(ctx) != nil {
		_ = web.Close() // some request outstayed the grace
	}
	return nil
}
