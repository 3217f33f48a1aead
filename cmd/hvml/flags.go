package main

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// readEnvironment sets each flag that is not on the command line from its HVML_* variable.
func readEnvironment(f *pflag.FlagSet) error {
	var errs []error
	f.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed || flag.Name == "help" || flag.Name == "version" {
			return
		}
		name := "HVML_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		text := os.Getenv(name)
		if text == "" {
			return
		}
		if err := f.Set(flag.Name, text); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", name, err))
		}
	})
	return errors.Join(errs...)
}

// networks is a flag that takes addresses and prefixes, repeated or with commas.
type networks []netip.Prefix

func (*networks) Type() string { return "networks" }

func (n *networks) String() string { return strings.Trim(fmt.Sprint([]netip.Prefix(*n)), "[]") }

func (n *networks) Set(list string) error {
	for text := range strings.SplitSeq(strings.ReplaceAll(list, " ", ""), ",") {
		prefix, err := parseNetwork(text)
		if err != nil {
			return errors.New("want an address such as 127.0.0.1 or a network such as 10.0.0.0/8")
		}
		*n = append(*n, prefix)
	}
	return nil
}

// parseNetwork reads a prefix, or an address as the network that has only it.
func parseNetwork(text string) (netip.Prefix, error) {
	if address, err := netip.ParseAddr(text); err == nil {
		return address.Prefix(address.BitLen())
	}
	return netip.ParsePrefix(text)
}

// A size is a number of bytes, which may be written with KiB, MiB or GiB.
type size int

func sizeVar(f *pflag.FlagSet, p *int, name string, fallback int, usage string) {
	*p = fallback
	f.Var((*size)(p), name, usage)
}

func (*size) Type() string { return "size" }

func (s *size) String() string {
	n := int(*s)
	unit := ""
	for _, larger := range [...]string{"KiB", "MiB", "GiB"} {
		if n != 0 && n%1024 == 0 {
			n /= 1024
			unit = larger
		}
	}
	return strconv.Itoa(n) + unit
}

func (s *size) Set(text string) error {
	digits := strings.TrimRight(text, "KMGkmgiB ")
	unit := strings.ToUpper(strings.Trim(text[len(digits):], "iB "))
	shift, known := map[string]int{"": 0, "K": 10, "M": 20, "G": 30}[unit]
	n, err := strconv.Atoi(digits)
	if err != nil || !known || n > math.MaxInt>>shift {
		return errors.New("want a size such as 512KiB or 64MiB")
	}
	*s = size(n << shift)
	return nil
}
