package data

import (
	"math"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func textMethods() []lib.Method {
	return []lib.Method{
		{
			Name:    "stringify",
			Params:  "data? data",
			Returns: "string",
			Doc: "Casts the data to a string. Each member of a list ends in `;`, and each field of an object in " +
				"`,`.",
			Example: `$DATA.stringify([0.5, 'up']) => '0.5;up;'`,
			Func: func(c *lib.Call) (value.Value, error) {
				return value.String(value.Stringify(c.Arg(0))), nil
			},
		},
		{
			Name:    "serialize",
			Aliases: []string{"serilize"},
			Params:  "data? data, options? string|null, output? native",
			Returns: "string|ulongint",
			Doc: "Writes the data as JSON or eJSON, and returns the text, or the number of its bytes that went to " +
				"the stream `output`. The options are `real-json` or `real-ejson`; " +
				"`runtime-null` or `runtime-string`; `plain`, `spaced`, `pretty` or `pretty-tab`; " +
				"`bseq-hex-string`, `bseq-hex`, `bseq-bin`, `bseq-bin-dots` or `bseq-base64`; `bigint-hex`; " +
				"`no-slash-escape`; and `no-trailing-zero`, which always holds. " +
				"The first of each group applies unless another is named. " +
				"No options, or `default`, means `runtime-string no-slash-escape`. " +
				"NaN and the infinities become `null`.",
			Example: `$DATA.serialize({ id: 7L, tags: ['new'] }, 'real-ejson') => '{"id":7L,"tags":["new"]}'`,
			Func:    serialize,
		},
		{
			Name:    "parse",
			Params:  "text string",
			Returns: "any",
			Silent:  value.Undefined,
			Doc: "Reads JSON or eJSON, and raises `BadExpression` if the text is neither. " +
				"Expressions in it are never evaluated.",
			Example: `$DATA.parse('{"open": [9, 17L]}') => { open: [9, 17L] }`,
			Func:    parse,
		},
	}
}

func serialize(c *lib.Call) (value.Value, error) {
	format, err := formatOf(c, 1)
	if err != nil {
		return nil, err
	}
	text, fits := format.AppendAtMost(nil, c.Arg(0), c.Room())
	size := len(text)
	if !fits {
		size = math.MaxInt // so that Charge fails with the usual error
	}
	if err := c.Charge(size); err != nil {
		return nil, err
	}
	if c.Has(2) {
		return writeTo(c, c.Args[2], value.Bytes(text))
	}
	return value.String(text), nil
}

// formatOf reads the options in argument i.
func formatOf(c *lib.Call, i int) (ejson.Format, error) {
	if !c.Has(i) {
		return ejson.Format{QuoteBigInts: true, Placeholders: true}, nil
	}
	options, err := c.Keywords(i, "default", "real-json", "real-ejson", "runtime-null", "runtime-string",
		"plain", "spaced", "pretty", "pretty-tab", "pretty_tab", "bseq-hex-string", "bseq-hex", "bseq-bin",
		"bseq-bin-dots", "bseq-base64", "bigint-hex", "no-trailing-zero", "no-slash-escape")
	f := ejson.Format{QuoteBigInts: true, EscapeSlashes: true}
	for _, option := range options {
		switch option {
		case "default":
			f.Placeholders = true
			f.EscapeSlashes = false
		case "real-json", "real-ejson":
			f.Suffixes = option == "real-ejson"
		case "runtime-null", "runtime-string":
			f.Placeholders = option == "runtime-string"
		case "spaced":
			f.Spaced = true
		case "pretty":
			f.Indent = "  "
		case "pretty-tab", "pretty_tab":
			f.Indent = "\t"
		case "bseq-hex-string":
			f.Bytes = ejson.HexString
		case "bseq-hex":
			f.Bytes = ejson.HexLiteral
		case "bseq-bin":
			f.Bytes = ejson.BitsLiteral
		case "bseq-bin-dots":
			f.Bytes = ejson.DottedLiteral
		case "bseq-base64":
			f.Bytes = ejson.Base64Literal
		case "bigint-hex":
			f.HexBigInts = true
		case "no-slash-escape":
			f.EscapeSlashes = false
		}
	}
	return f, err
}

// writeTo calls the stream's own writebytes, so that its checks apply and this
// package need not import package stream.
func writeTo(c *lib.Call, stream value.Value, data value.Bytes) (value.Value, error) {
	var found value.Value
	if native, ok := stream.(value.Native); ok {
		found, _ = native.Property("writebytes")
	}
	property, ok := found.(*lib.Property)
	if !ok || property.Get == nil {
		return nil, exc.WrongDataType.New("argument 3 (output) is not a stream")
	}
	call := lib.Call{Env: c.Env, Method: property.Get, Self: stream, Args: []value.Value{data}}
	written, err := call.Invoke()
	if err != nil {
		return nil, err
	}
	return value.ULongInt(max(0, lib.Int(written))), nil
}

func parse(c *lib.Call) (value.Value, error) {
	text := c.String(0)
	// A member follows one of these marks, and takes far more room than its text.
	members := strings.Count(text, ",") + strings.Count(text, "[") + strings.Count(text, "{")
	if err := c.Charge(len(text) + memberSize*members); err != nil {
		return nil, err
	}
	v, err := syntax.ParseData(text)
	if err != nil {
		return nil, exc.BadExpression.New("%s", exc.From(err).Info)
	}
	return v, nil
}
