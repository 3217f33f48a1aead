package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// variableAccess is $CRTN.static or $CRTN.temp.
type variableAccess struct{ temporary bool }

func (*variableAccess) Kind() value.Kind { return value.KindNative }

func (a *variableAccess) Property(name string) (value.Value, bool) {
	return accessor(func(f *frame, args []value.Value, setter bool) (value.Value, error) {
		if !syntax.IsName(name) {
			return nil, exc.InvalidValue.New("%.40q cannot name a variable", name)
		}
		var v value.Value
		if setter && len(args) == 0 {
			return nil, exc.ArgumentMissed.New("the value of $%s is missing", name)
		} else if setter {
			v, args = args[0], args[1:]
		}
		at := ""
		if len(args) > 0 && args[0].Kind() != value.KindString && !args[0].Kind().IsNumeric() {
			return nil, exc.WrongDataType.New("a name space is a string or a number, not %s", args[0].Kind())
		} else if len(args) > 0 {
			at = value.Stringify(args[0])
		}
		s, err := f.destinationAt(name, at, a.temporary)
		switch {
		case err != nil:
			return nil, err
		case setter:
			f.co.bind(s, v)
			return value.True, nil
		}
		return a.get(f, s, at == ""), nil
	}), true
}

func (a *variableAccess) get(f *frame, s destination, anywhere bool) value.Value {
	if a.temporary {
		if owner, v := s.frame.findTemp(s.name); owner != nil && (anywhere || owner == s.frame) {
			return v
		}
		return value.Undefined
	}
	b := f.co.bindingAt(s)
	if anywhere {
		b = f.findStatic(s.name)
	}
	f.co.tracking.readVariable(s.name, b)
	if b == nil {
		return value.Undefined
	}
	return b.value
}
