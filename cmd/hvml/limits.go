package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/hvml-live/hvml/interp"
)

// addProgramLimits adds the limits that hold for every program.
func addProgramLimits(f *pflag.FlagSet, limits *interp.Limits) {
	defaults := interp.DefaultLimits()
	sizeVar(f, &limits.Source, "max-source", defaults.Source, "largest source file or fetched resource")
	f.IntVar(&limits.Nesting, "max-nesting", defaults.Nesting, "deepest nesting of elements and expressions")
	f.IntVar(&limits.CallDepth, "max-call-depth", defaults.CallDepth, "deepest nesting of calls")
}

// A size is a number of bytes, which may be written with KiB, MiB or GiB.
type size int

func sizeVar(f *pflag.FlagSet, p *int, name string, fallback int, usage string) {
	*p = fallback
	f.Var((*size)(p), name, usage)
}

func (*size) Type() string { return "size" }

func (s *size) String() string {
	n, unit := int(*s), ""
	for _, larger := range [...]string{"KiB", "MiB", "GiB"} {
		if n != 0 && n%1024 == 0 {
			n, unit = n/1024, larger
		}
	}
	return strconv.Itoa(n) + unit
}

func (s *size) Set(text string) error {
	digits := strings.TrimRight(text, "KMGkmgiB ")
	shift, known := map[string]int{"": 0, "K": 10, "M": 20, "G": 30}[strings.ToUpper(strings.Trim(text[len(digits):], "iB "))]
	n, err := strconv.Atoi(digits)
	if err != nil || !known || n > math.MaxInt>>shift {
		return fmt.Errorf("want a size such as 512KiB or 64MiB")
	}
	*s = size(n << shift)
	return nil
}
