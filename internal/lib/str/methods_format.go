package str

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func formatMethods() []lib.Method {
	return []lib.Method{
		{
			Name:    "printf",
			Aliases: []string{"format_c"},
			Params:  "format string|native, first data, more... data",
			Returns: "string or ulongint",
			Doc: "Formats the data, or the members of one array, with C's conversions " +
				"`%d %i %u %o %x %X %e %E %f %F %g %G %a %A %c %s`, its flags, `*` and `%2$s`. " +
				"For text, width and precision count characters. Length modifiers change nothing. " +
				"With a stream before `format`, it writes there and returns the number of bytes.",
			Example: `$STR.printf('%-5s%6.2f', 'tea', 2.5) => 'tea    2.50'`,
			Func:    printer(formatC),
		},
		{
			Name:    "printp",
			Aliases: []string{"format_p"},
			Params:  "format string|native, first data, more... data",
			Returns: "string or ulongint",
			Doc: "Replaces `#0`, `#1`… with the data in eJSON, and `[0]` or `{key}` with a member of `first`. " +
				"A backslash makes a following `[`, `{`, `#` or backslash literal. It takes a stream as `printf` does.",
			Example: `$STR.printp('tags: {tags}', { tags: ['new', 2] }) => 'tags: ["new",2]'`,
			Func:    printer(formatPlaceholders),
		},
		{
			Name:    "scanf",
			Aliases: []string{"scan_c"},
			Params:  "input string|bsequence|native, format string",
			Returns: "array",
			Doc: "Reads text, bytes or a stream with the conversions of `printf`, `%[set]` and `%n`, and returns " +
				"what it read before the first mismatch. As in C, widths count bytes, and `%f` has single precision: " +
				"use `%lf` for a full number. Text that is not UTF-8 comes back as bytes.",
			Example: `$STR.scanf('1920x1080 wide', '%dx%d %s') => [1920L, 1080L, 'wide']`,
			Func:    scanf,
		},
		{
			Name:    "scanp",
			Aliases: []string{"scan_p"},
			Params:  "input string|bsequence|native, format string",
			Returns: "any",
			Doc: "Reads eJSON data from text, bytes or a stream, evaluating nothing. " +
				"`[]` and `[2]` fill an array, `{key}` an object, and `#?` is the one result; " +
				"a format uses one of the three. White space matches any white space. " +
				"A mismatch raises `InvalidValue`.",
			Example: `$STR.scanp('move [3, 4] by "fox"', 'move {to} by {who}') => { to: [3, 4], who: 'fox' }`,
			Func:    scanp,
		},
	}
}

// outputStream is what printing needs of an entity of $STREAM.
type outputStream interface {
	WriteText(c *lib.Call, text string) error
}

// printer makes a method that formats to a string or, if one comes first, to a stream.
func printer(write func(b *builder, format string, data []value.Value) error) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) {
		args := c.Args
		out, toStream := args[0].(outputStream)
		if toStream {
			args = args[1:]
		}
		format, ok := value.AsString(args[0])
		if !ok {
			return nil, exc.WrongDataType.New("the format is %s, want string", lib.TypeName(args[0]))
		}
		b := builder{env: c.Env}
		if err := write(&b, format, args[1:]); err != nil {
			return nil, err
		}
		if !toStream || b.err != nil {
			return b.result()
		}
		return value.ULongInt(b.text.Len()), out.WriteText(c, b.text.String())
	}
}
