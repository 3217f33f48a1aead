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
	queries     []string
	request     string // a file, or "-"
	body        string // an id
	report      string // a file
	printDocs   bool
	printResult bool
	parallel    bool
	options     interp.Options
}

func runCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:   "run FILE...",
		Short: "Run programs without a browser",
		Long: "Run programs without a browser, with all the permissions of their user.\n" +
			"A program that waits only for a browser ends there.",
		Args: cobra.MinimumNArgs(1),
		RunE: flags.run,
	}
	f := command.Flags()
	f.StringArrayVarP(&flags.queries, "query", "q", nil, "add a URL query such as `n=5&name=x` to $REQ")
	f.StringVarP(&flags.request, "request", "j", "", "read $REQ from a JSON `FILE`, or - for standard input")
	f.BoolVarP(&flags.printDocs, "print-docs", "p", false, "print each final document")
	f.BoolVarP(&flags.printResult, "print-result", "t", false, "print each result as JSON")
	f.BoolVarP(&flags.parallel, "parallel", "l", false, "run the programs together, as coroutines of one runner")
	f.StringVar(&flags.options.Permissions.Data, "data", "", "the `DIR` that $SYS.data_dir names, as in hvml serve")
	f.StringVar(&flags.body, "body", "", "run the body with this `ID`")
	f.StringVar(&flags.report, "report", "",
		"write the first program's exception, result and document to a JSON `FILE`")
	f.BoolVar(&flags.options.TrustMarkup, "trust-markup", false,
		"treat every string as markup, as old programs expect")
	flags.options.Limits = noSessionLimits()
	addProgramLimits(f, &flags.options.Limits)
	return command
}

func (flags *runFlags) run(command *cobra.Command, files []string) error {
	runtime.MemProfileRate = 0 // only a server offers profiles
	tuneHeap()
	request, err := flags.readRequest(command.InOrStdin())
	if err != nil {
		return err
	}
	engine, err := flags.newEngine(command)
	if err != nil {
		return fault{err}
	}
	defer engine.Close()

	results := flags.runFiles(command, engine, files, request)
	if err := flags.writeReport(results[0]); err != nil {
		return fault{err}
	}
	if slices.ContainsFunc(results, func(r interp.Result) bool { return r.Err != nil }) {
		return errReported
	}
	return nil
}

func (flags *runFlags) newEngine(command *cobra.Command) (*interp.Engine, error) {
	options := flags.options
	options.Permissions.Unrestricted = true
	options.Stdin = command.InOrStdin()
	options.Stdout = command.OutOrStdout()
	options.Stderr = command.ErrOrStderr()
	options.Log = slog.New(slog.NewTextHandler(options.Stderr, &slog.HandlerOptions{Level: slog.LevelDebug}))
	plugIn(&options)
	return interp.New(options)
}

// runFiles runs the programs, and prints their errors and what the flags ask for.
// If any does not compile then none runs, and the only result has that error.
func (flags *runFlags) runFiles(
	command *cobra.Command, engine *interp.Engine, files []string, request value.Value,
) []interp.Result {
	stderr := command.ErrOrStderr()
	programs, err := compileAll(engine, files)
	if err != nil {
		fmt.Fprintln(stderr, err)
		return []interp.Result{{Value: value.Undefined, Err: err}}
	}
	var reporting sync.Mutex // any runner may report
	input := interp.Input{
		Request:         request,
		Body:            flags.body,
		DiscardDocument: !flags.printDocs && flags.report == "",
		Report: func(err error) {
			reporting.Lock()
			defer reporting.Unlock()
			fmt.Fprintln(stderr, err)
		},
	}
	groupSize := 1
	if flags.parallel {
		groupSize = len(programs)
	}
	var results []interp.Result
	for group := range slices.Chunk(programs, groupSize) {
		ended := engine.RunTogether(command.Context(), group, input)
		flags.print(command.OutOrStdout(), stderr, ended)
		results = append(results, ended...)
	}
	return results
}

// compileAll reports the errors of all the files together.
func compileAll(engine *interp.Engine, files []string) ([]*interp.Program, error) {
	var programs []*interp.Program
	var errs []error
	for _, file := range files {
		source, err := os.ReadFile(file)
		if err != nil {
			errs = append(errs, err)
			continue
		}
		program, err := engine.Compile(file, source)
		programs = append(programs, program)
		errs = append(errs, err)
	}
	return programs, errors.Join(errs...)
}

// readRequest builds $REQ from --request and --query.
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
			values := fields[name]
			object.Set(name, value.String(values[len(values)-1])) // the last one wins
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
