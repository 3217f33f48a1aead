package main

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"net/url"
	"os"
	"runtime"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

type runFlags struct {
	queries                          []string
	request, body, report            string
	printDocs, printResult, parallel bool
	options                          interp.Options
}

func runCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:   "run FILE...",
		Short: "Run programs without a browser",
		Long:  "Run programs without a browser, with all the permissions of their user.\nA program that waits only for a browser ends there.",
		Args:  cobra.MinimumNArgs(1),
		RunE:  flags.run,
	}
	f := command.Flags()
	f.StringArrayVarP(&flags.queries, "query", "q", nil, "add a URL query such as `n=5&name=x` to $REQ")
	f.StringVarP(&flags.request, "request", "j", "", "read $REQ from a JSON `FILE`, or - for standard input")
	f.BoolVarP(&flags.printDocs, "print-docs", "p", false, "print each final document")
	f.BoolVarP(&flags.printResult, "print-result", "t", false, "print each result as JSON")
	f.BoolVarP(&flags.parallel, "parallel", "l", false, "run the programs together, as coroutines of one runner")
	f.StringVar(&flags.options.Permissions.Data, "data", "", "the `DIR` that $SYS.data_dir names, as in hvml serve")
	f.StringVar(&flags.body, "body", "", "run the body with this `ID`")
	f.StringVar(&flags.report, "report", "", "write the first program's exception, result and document to a JSON `FILE`")
	f.BoolVar(&flags.options.TrustMarkup, "trust-markup", false, "treat every string as markup, as old programs expect")
	flags.options.Limits = interp.Limits{Busy: -1, Data: -1, Nodes: -1, Coroutines: -1, Timers: -1}
	addProgramLimits(f, &flags.options.Limits)
	return command
}

func (flags *runFlags) run(command *cobra.Command, files []string) error {
	runtime.MemProfileRate = 0 // only a server offers profiles
	tuneHeap()
	stdout, stderr := command.OutOrStdout(), command.ErrOrStderr()
	request, err := flags.readRequest(command.InOrStdin())
	if err != nil {
		return err
	}
	options := flags.options
	options.Permissions.Unrestricted = true
	options.Stdin, options.Stdout, options.Stderr = command.InOrStdin(), stdout, stderr
	options.Log = slog.New(slog.NewTextHandler(stderr, &slog.HandlerOptions{Level: slog.LevelDebug}))
	plugIn(&options)
	engine, err := interp.New(options)
	if err != nil {
		return fault{err}
	}
	defer engine.Close()

	programs, err := compileAll(engine, files)
	results := []interp.Result{{Value: value.Undefined, Err: err}}
	var reporting sync.Mutex
	input := interp.Input{Request: request, Body: flags.body, Report: func(err error) {
		reporting.Lock()
		defer reporting.Unlock()
		fmt.Fprintln(stderr, err)
	}}
	input.DiscardDocument = !flags.printDocs && flags.report == ""
	together := 1
	if flags.parallel {
		together = len(files)
	}
	if err == nil {
		results = nil
		for group := range slices.Chunk(programs, together) {
			ended := engine.RunTogether(command.Context(), group, input)
			flags.print(stdout, stderr, ended)
			results = append(results, ended...)
		}
	} else {
		fmt.Fprintln(stderr, err)
	}
	if err := flags.writeReport(results[0]); err != nil {
		return fault{err}
	}
	if slices.ContainsFunc(results, func(r interp.Result) bool { return r.Err != nil }) {
		return errReported
	}
	return nil
}

func compileAll(engine *interp.Engine, files []string) ([]*interp.Program, error) {
	programs, errs := make([]*interp.Program, len(files)), make([]error, len(files))
	for i, file := range files {
		var source []byte
		source, errs[i] = os.ReadFile(file)
		if errs[i] == nil {
			programs[i], errs[i] = engine.Compile(file, source)
		}
	}
	return programs, errors.Join(errs...)
}

func (flags *runFlags) readRequest(stdin io.Reader) (value.Value, error) {
	request := value.Value(value.NewObject(0))
	if flags.request != "" {
		var err error
		request, err = readData(flags.request, stdin)
		if err != nil {
			return nil, fmt.Errorf("--request: %w", err)
		}
	}
	for _, query := range flags.queries {
		object, ok := request.(*value.Object)
		if !ok {
			return nil, errors.New("--query needs the data of --request to be an object")
		}
		fields, err := url.ParseQuery(query)
		if err != nil {
			return nil, fmt.Errorf("--query: %w", err)
		}
		for _, name := range slices.Sorted(maps.Keys(fields)) {
			object.Set(name, value.String(fields[name][len(fields[name])-1]))
		}
	}
	return request, nil
}

func readData(file string, stdin io.Reader) (value.Value, error) {
	read := func() ([]byte, error) { return os.ReadFile(file) }
	if file == "-" {
		read = func() ([]byte, error) { return io.ReadAll(stdin) }
	}
	data, err := read()
	if err != nil {
		return nil, err
	}
	source, err := syntax.Decode(file, data)
	if err != nil {
		return nil, err
	}
	v, err := syntax.ParseData(source.Text)
	if err != nil {
		return nil, fmt.Errorf("%s: %s", file, exc.From(err).Info)
	}
	return v, nil
}

func (flags *runFlags) print(stdout, stderr io.Writer, results []interp.Result) {
	for _, result := range results {
		if result.Err != nil {
			fmt.Fprintln(stderr, result.Err)
		}
		if flags.printDocs && result.Document != "" {
			fmt.Fprintln(stdout, result.Document)
		}
		if flags.printResult && result.Err == nil {
			fmt.Fprintln(stdout, ejson.JSON(result.Value))
		}
	}
}

func (flags *runFlags) writeReport(result interp.Result) error {
	if flags.report == "" {
		return nil
	}
	report := value.NewObject(3)
	report.Set("exception", value.Null)
	if result.Err != nil {
		report.Set("exception", value.String(exc.From(result.Err).Name))
	}
	report.Set("result", result.Value)
	report.Set("document", value.String(result.Document))
	return os.WriteFile(flags.report, []byte(ejson.JSON(report)+"\n"), 0o644)
}
