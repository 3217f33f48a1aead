package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// version is what the Go tool has stamped: a tag, or else the commit.
func version() string {
	name := "(unknown)"
	if info, ok := debug.ReadBuildInfo(); ok {
		name = info.Main.Version
	}
	return fmt.Sprintf("%s %s/%s %s", name, runtime.GOOS, runtime.GOARCH, runtime.Version())
}
