// Package filemode reads and writes file permissions as chmod and ls do.
package filemode

import (
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// special pairs Unix's three extra bits with Go's, and with their place in "rwxrwxrwx".
var special = [...]struct {
	bit     uint32
	mode    fs.FileMode
	column  int
	letters string // with and without the permission to execute
}{
	{0o4000, fs.ModeSetuid, 2, "sS"},
	{0o2000, fs.ModeSetgid, 5, "sS"},
	{0o1000, fs.ModeSticky, 8, "tT"},
}

// The bits that chmod's letters stand for. A clause changes those that its
// classes and its rights have in common.
var (
	classBits = map[rune]uint32{'u': 0o4700, 'g': 0o2070, 'o': 0o1007, 'a': 0o7777}
	rightBits = map[rune]uint32{'r': 0o444, 'w': 0o222, 'x': 0o111, 's': 0o6000, 't': 0o1000}
)

func toBits(mode fs.FileMode) uint32 {
	bits := uint32(mode.Perm())
	for _, s := range special {
		if mode&s.mode != 0 {
			bits |= s.bit
		}
	}
	return bits
}

func fromBits(bits uint32) fs.FileMode {
	mode := fs.FileMode(bits).Perm()
	for _, s := range special {
		if bits&s.bit != 0 {
			mode |= s.mode
		}
	}
	return mode
}

// Parse reads "0640", or changes such as "u+rw,go=r" to the mode old.
func Parse(text string, old fs.FileMode) (fs.FileMode, error) {
	if bits, err := strconv.ParseUint(text, 8, 12); err == nil {
		return fromBits(uint32(bits)), nil
	}
	bits := toBits(old)
	for clause := range strings.SplitSeq(text, ",") {
		var ok bool
		bits, ok = apply(strings.TrimSpace(clause), bits)
		if !ok {
			return 0, exc.InvalidValue.New("%.40q is not a permission such as 0640 or u+rw,go=r", text)
		}
	}
	return fromBits(bits), nil
}

// apply returns bits as changed by one clause such as "go-w" or "u=r+x", and
// whether the clause is well formed.
func apply(clause string, bits uint32) (uint32, bool) {
	var who uint32    // all the bits of the classes named
	var operator rune // the latest of +, - and =; 0 while classes are being read
	for _, letter := range clause {
		if strings.ContainsRune("+-=", letter) {
			if who == 0 {
				who = 0o7777
			}
			operator = letter
			if operator == '=' {
				bits &^= who
			}
			continue
		}
		if operator == 0 {
			class, ok := classBits[letter]
			if !ok {
				return 0, false
			}
			who |= class
			continue
		}
		right, ok := rightBits[letter]
		if !ok {
			return 0, false
		}
		if operator == '-' {
			bits &^= who & right
		} else {
			bits |= who & right
		}
	}
	return bits, operator != 0
}

// Digits returns permissions such as "0640".
func Digits(mode fs.FileMode) string { return fmt.Sprintf("%04o", toBits(mode)) }

// Letters returns permissions such as "rw-r-----".
func Letters(mode fs.FileMode) string {
	letters := []byte(mode.Perm().String()[1:])
	for _, s := range special {
		if mode&s.mode != 0 {
			letters[s.column] = s.letters[strings.IndexByte("x-", letters[s.column])]
		}
	}
	return string(letters)
}

// Type returns the letter that ls shows before the permissions.
func Type(mode fs.FileMode) string {
	switch {
	case mode.IsRegular():
		return "-"
	case mode.IsDir():
		return "d"
	case mode&fs.ModeSymlink != 0:
		return "l"
	case mode&fs.ModeSocket != 0:
		return "s"
	case mode&fs.ModeNamedPipe != 0:
		return "p"
	case mode&fs.ModeCharDevice != 0:
		return "c"
	case mode&fs.ModeDevice != 0:
		return "b"
	}
	return "?"
}
