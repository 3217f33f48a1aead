package url

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// fieldSize is about what a field of an object takes beside its text.
const fieldSize = 64

func separatorOf(c *lib.Call, i int) (string, error) {
	separator := c.StringOr(i, "&")
	if len(separator) != 1 || separator[0] < ' ' || separator[0] > '~' {
		return "", exc.InvalidValue.New("the separator %.40q is not one printable ASCII character", separator)
	}
	return separator, nil
}

type queryBuilder struct {
	call      *lib.Call
	separator string
	suffixes  bool // numbers keep their eJSON suffixes, as in 7L
	out       strings.Builder
}

func buildQuery(c *lib.Call) (value.Value, error) {
	options, err := c.Keywords(2, "real-json", "real-ejson", "rfc1738", "rfc3986")
	if err != nil {
		return nil, err
	}
	b := queryBuilder{call: c, suffixes: slices.Contains(options, "real-ejson")}
	b.separator, err = separatorOf(c, 3)
	if err != nil {
		return nil, err
	}
	members, ok := c.Args[0].(value.Container)
	if !ok {
		members = value.NewArray(c.Args[0])
	}
	prefix := c.StringOr(1, "")
	if members.Kind() == value.KindObject {
		prefix = ""
	}
	err = b.addMembers(members, prefix, "")
	return markup.URLEncoded(b.out.String()), err
}

// addMembers adds each member under the name before + key + after, such as "a[" + "0" + "]".
func (b *queryBuilder) addMembers(members value.Container, before, after string) error {
	var keys []string
	if object, ok := members.(*value.Object); ok {
		keys = object.Keys()
	}
	i := 0
	for item := range members.Values() {
		key := strconv.Itoa(i)
		if keys != nil {
			key = keys[i]
		}
		if err := b.add(before+key+after, item); err != nil {
			return err
		}
		i++
	}
	return nil
}

func (b *queryBuilder) add(name string, v value.Value) error {
	if err := b.call.Charge(growth * len(name)); err != nil {
		return err
	}
	if members, ok := v.(value.Container); ok {
		return b.addMembers(members, name+"[", "]")
	}
	text := rawText(v)
	if b.suffixes && v.Kind().IsNumeric() {
		text = string(ejson.Format{Suffixes: true}.Append(nil, v))
	}
	if err := b.call.Charge(growth * len(text)); err != nil {
		return err
	}
	if b.out.Len() > 0 {
		b.out.WriteString(b.separator)
	}
	b.out.WriteString(escape(name, "") + "=" + escape(text, ""))
	return nil
}

func parseQuery(c *lib.Call) (value.Value, error) {
	options, err := c.Keywords(1, "object", "array", "auto", "string", "binary", "rfc1738", "rfc3986")
	if err != nil {
		return nil, err
	}
	separator, err := separatorOf(c, 2)
	if err != nil {
		return nil, err
	}
	query := c.String(0)
	if err := c.Charge(len(query) + fieldSize*strings.Count(query, "=")); err != nil {
		return nil, err
	}
	kind := "auto"
	plusIsSpace := !slices.Contains(options, "rfc3986")
	asArray := slices.Contains(options, "array")
	for _, option := range options {
		if option == "string" || option == "binary" {
			kind = option
		}
	}
	object := value.NewObject(0)
	array := value.NewArray()
	for field := range strings.SplitSeq(query, separator) {
		name, text, found := strings.Cut(field, "=")
		if !found {
			continue
		}
		v, err := unescape(text, kind, plusIsSpace)
		if err != nil {
			return nil, err
		}
		if asArray {
			array.Append(v)
			continue
		}
		key, err := unescape(name, "string", plusIsSpace)
		if err != nil {
			return nil, err
		}
		object.Set(value.Stringify(key), v)
	}
	if asArray {
		return array, nil
	}
	return object, nil
}
