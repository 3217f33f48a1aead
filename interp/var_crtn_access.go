package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// variableAccess is $CRTN.static or $CRTN.temp. Each property of it is the variable of that name, with a
// getter that takes (at) and a setter that takes (value, at).
type variableAccess struct{ temporary bool }

func (*variableAccess) Kind() value.Kind { return value.KindNative }

func (a *variableAccess) Property(name string) (value.Value, bool) {
	return accessor(func(f *frame, args []value.Value, setter bool) (value.Value, error) {
		if !syntax.IsName(name) {
			return nil, exc.InvalidValue.New("%.40q cannot name a variable", name)
		}
		if !setter {
			return a.get(f, name, args)
		}
		done, err := a.set(f, name, args)
		if err != nil && f.silently && exc.Ignorable(err) {
			return value.False, nil
		}
		return done, err
	}), true
}

func (a *variableAccess) set(f *frame, name string, args []value.Value) (value.Value, error) {
	if len(args) == 0 {
		return nil, exc.ArgumentMissed.New("the value of $%s is missing", name)
	}
	at, err := optionalAt(args[1:])
	if err != nil {
		return nil, err
	}
	dest, err := f.destinationAt(name, at, a.temporary)
	if err != nil {
		return nil, err
	}
	f.co.bind(dest, args[0])
	return value.True, nil
}

// get reads the variable at exactly the place that `at` names, or without one, the nearest in sight. It
// gives undefined if there is none.
func (a *variableAccess) get(f *frame, name string, args []value.Value) (value.Value, error) {
	at, err := optionalAt(args)
	if err != nil {
		return nil, err
	}
	dest, err := f.destinationAt(name, at, a.temporary)
	if err != nil {
		return nil, err
	}
	anywhere := at == ""
	if a.temporary {
		owner, v := dest.frame.findTemp(name)
		if owner != nil && (anywhere || owner == dest.frame) {
			return v, nil
		}
		return value.Undefined, nil
	}

	var b *binding
	if anywhere {
		b = f.findStatic(name)
	} else {
		b = f.co.bindingAt(dest)
	}
	f.co.tracking.readVariable(name, b)
	if b == nil {
		return value.Undefined, nil
	}
	return b.value, nil
}

// optionalAt reads the first argument as an `at`. It is "" if there are no arguments.
func optionalAt(args []value.Value) (string, error) {
	if len(args) == 0 {
		return "", nil
	}
	kind := args[0].Kind()
	if kind != value.KindString && !kind.IsNumeric() {
		return "", exc.WrongDataType.New("a name space is a string or a number, not %s", kind)
	}
	return value.Stringify(args[0]), nil
}
