package lib

import (
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/interp/value"
)

// signature is a method's Params, parsed.
type signature struct {
	params   []param
	required int  // how many arguments must be given
	variadic bool // the last parameter may be repeated
}

type param struct {
	name   string
	types  string // as written, for messages
	kinds  uint32 // a bit for each value.Kind that is allowed
	walked bool   // the type is "data"; see parseTypes
}

// parseSignature reads a list such as "text string, count? real, rest... any".
func parseSignature(text string) (s signature) {
	if text == "" {
		return s
	}
	for field := range strings.SplitSeq(text, ", ") {
		name, types, _ := strings.Cut(field, " ")
		bare := strings.TrimRight(name, "?.")
		if bare == name {
			s.required = len(s.params) + 1
		}
		s.variadic = strings.HasSuffix(name, "...")
		s.params = append(s.params, param{name: bare, types: types, kinds: parseTypes(types), walked: types == "data"})
	}
	return s
}

// parseTypes reads alternatives joined by "|": the name of a value.Kind, or
//
//	real       any of the five number types
//	list       array, tuple or set
//	container  list or object
//	any        anything
//	data       anything that the method casts or walks through: a container
//	           is checked for cycles and charged for first
//
// A buffer is replaced by its bytes for "data", and for "bsequence" without "native".
func parseTypes(types string) (kinds uint32) {
	for name := range strings.SplitSeq(types, "|") {
		var named uint32
		for k := value.KindUndefined; k <= value.KindNative; k++ {
			if typeIncludes(name, k) {
				named |= 1 << k
			}
		}
		if named == 0 {
			panic("lib: unknown parameter type " + name)
		}
		kinds |= named
	}
	return kinds
}

func typeIncludes(name string, kind value.Kind) bool {
	switch name {
	case "any", "data":
		return true
	case "real":
		return kind.IsNumeric()
	case "container":
		return kind.IsContainer()
	case "list":
		return kind.IsContainer() && kind != value.KindObject
	}
	return name == kind.String()
}

// A buffer is an entity that stands for a byte sequence that can change.
type buffer interface {
	Len() int
	Bytes() value.Bytes
}

// wantsBytes reports whether the parameter takes what a buffer holds rather than the buffer.
func (p *param) wantsBytes() bool {
	return p.walked || p.allows(value.KindBytes) && !p.allows(value.KindNative)
}

func (p *param) allows(kind value.Kind) bool { return p.kinds&(1<<kind) != 0 }

// unpack checks the number of arguments, and then their types.
func (c *Call) unpack() error {
	s := &c.Method.signature
	if len(c.Args) < s.required {
		return exc.ArgumentMissed.New("argument %d (%s) is missing", len(c.Args)+1, s.params[len(c.Args)].name)
	}
	for i, arg := range c.Args {
		if i >= len(s.params) && !s.variadic {
			break
		}
		p := &s.params[min(i, len(s.params)-1)]
		kind := arg.Kind()
		if kind == value.KindNative && p.wantsBytes() {
			if b, ok := arg.(buffer); ok {
				if err := c.Charge(b.Len()); err != nil {
					return err
				}
				c.Args[i] = b.Bytes()
				continue
			}
		}
		if !p.allows(kind) {
			return exc.WrongDataType.New("argument %d (%s) is %s, want %s",
				i+1, p.name, TypeName(arg), strings.ReplaceAll(p.types, "|", " or "))
		}
		if p.walked && kind.IsContainer() {
			if err := meter.Measure(c, arg); err != nil {
				return err
			}
		}
	}
	return nil
}
