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

// networks is a flag that takes addresses and prefixes, repeated or with commas.
type networks []netip.Prefix

func (*networks) Type() string { return "networks" }

func (n *networks) String() string { return strings.Trim(fmt.Sprint([]netip.Prefix(*n)), "[]") }

func (n *networks) Set(list string) error {
	for text := range strings.SplitSeq(strings.ReplaceAll(list, " ", ""), ",") {
		prefix, err := netip.ParsePrefix(text)
		if address, bad := netip.ParseAddr(text); bad == nil {
			prefix, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			return errors.New("want an address such as 127.0.0.1 or a network such as 10.0.0.0/8")
		}
		*n = append(*n, prefix)
	}
	return nil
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
