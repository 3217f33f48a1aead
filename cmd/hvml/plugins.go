package main

import (
	"github.com/hvml-live/hvml/internal/lib/stream"
	"github.com/hvml-live/hvml/internal/plugin/cht"
	"github.com/hvml-live/hvml/internal/plugin/hfl"
	"github.com/hvml-live/hvml/internal/plugin/htms"
	"github.com/hvml-live/hvml/internal/plugin/mqtt"
	"github.com/hvml-live/hvml/internal/plugin/sqlite"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// plugIn adds what the command has and the packages leave out, so that a Go
// program that embeds them does not link it.
func plugIn(options *interp.Options) {
	options.Variables = map[string]value.Value{
		"SQLITE": sqlite.Table(),
		"STREAM": stream.Table(mqtt.Protocol()),
		"_HFL":   hfl.Table(),
	}
	options.Compilers = map[string]value.Compiler{
		".cht":  cht.Compile,
		".hfl":  hfl.Compile,
		".htms": htms.Compile,
	}
	options.Executors = map[string]value.Executor{"SCOPE": hfl.Execute}
	options.RuleChecks = map[string]func([]string) error{"SCOPE": hfl.CheckRule}
}
