package data

import (
	"crypto/md5"
	"crypto/sha1"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"io"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func encodingMethods() []lib.Method {
	const anyBytes = "data string|bsequence"
	return []lib.Method{
		{
			Name:    "bin2hex",
			Params:  anyBytes + ", case? string",
			Returns: "string",
			Silent:  value.String(""),
			Doc:     "Writes bytes as hexadecimal digits, `lowercase` (the default) or `uppercase`.",
			Example: `$DATA.bin2hex('Zo') => '5a6f'`,
			Func:    binToHex,
		},
		{
			Name:    "hex2bin",
			Params:  "digits string",
			Returns: "bsequence",
			Silent:  value.Bytes(""),
			Doc:     "Reads pairs of hexadecimal digits, and raises `BadEncoding` for anything else.",
			Example: `$DATA.hex2bin('5A6f') => bx5a6f`,
			Func:    func(c *lib.Call) (value.Value, error) { return decode(c, hex.DecodeString) },
		},
		{
			Name:    "base64",
			Aliases: []string{"base64_encode"},
			Params:  anyBytes,
			Returns: "string",
			Silent:  value.String(""),
			Doc:     "Writes bytes in Base64, on one line.",
			Example: `$DATA.base64('moon') => 'bW9vbg=='`,
			Func:    encodeBase64,
		},
		{
			Name:    "base64!",
			Params:  "text string",
			Returns: "bsequence",
			Silent:  value.Bytes(""),
			Doc: "Reads Base64, whose padding is optional and whose white space is skipped, or raises " +
				"`BadEncoding`.",
			Example: `$DATA.base64!('bW9vbg==') => bx6d6f6f6e`,
			Func:    decodeBase64,
		},
		{
			Name:    "base64_decode",
			Params:  "text string",
			Returns: "bsequence",
			Silent:  value.Bytes(""),
			Doc:     "Is the older name of `base64!`.",
			Example: `$DATA.base64_decode('c3Vu') => bx73756e`,
			Func:    decodeBase64,
		},
		{
			Name:    "crc32",
			Params:  "data data, algorithm? string|null, type? string|null",
			Returns: "ulongint|bsequence|string",
			Silent:  value.Undefined,
			Doc: "Gives the checksum of bytes, or of other data cast to a string, as a `ulongint` (the default), or " +
				"low byte first as `binary`, `uppercase` or `lowercase`. " +
				"The algorithm is `CRC-32` (the default), `CRC-32C`, `CRC-32D`, `CRC-32Q`, or `CRC-32/` and one of " +
				"`BZIP2`, `MPEG-2`, `POSIX`, `XFER`, `ISCSI`, `BASE91-D`, `JAMCRC`, `AIXM`.",
			Example: `$DATA.crc32('123456789') => 3421780262UL`,
			Func:    checksum,
		},
		{
			Name:    "md5",
			Params:  "data data, type? string|null",
			Returns: "bsequence|string",
			Silent:  value.Undefined,
			Doc: "Gives the MD5 digest of bytes, or of other data cast to a string, as `binary` (the default), " +
				"`uppercase` or `lowercase`. MD5 is not fit for passwords or signatures.",
			Example: `$DATA.md5('') => bxd41d8cd98f00b204e9800998ecf8427e`,
			Func:    func(c *lib.Call) (value.Value, error) { return digest(c, md5.New()) },
		},
		{
			Name:    "sha1",
			Params:  "data data, type? string|null",
			Returns: "bsequence|string",
			Silent:  value.Undefined,
			Doc:     "Gives the SHA-1 digest, as `md5` gives its own. SHA-1 is not fit for passwords or signatures.",
			Example: `$DATA.sha1('', 'lowercase') => 'da39a3ee5e6b4b0d3255bfef95601890afd80709'`,
			Func:    func(c *lib.Call) (value.Value, error) { return digest(c, sha1.New()) },
		},
	}
}

func binToHex(c *lib.Call) (value.Value, error) {
	data := rawText(c.Args[0])
	notation, err := c.Keyword(1, "lowercase", "uppercase")
	if err != nil {
		return nil, err
	}
	if err := c.Charge(2 * len(data)); err != nil {
		return nil, err
	}
	return inNotation([]byte(data), notation), nil
}

// inNotation returns data as "binary", or as "lowercase" or "uppercase" digits.
func inNotation(data []byte, notation string) value.Value {
	switch notation {
	case "lowercase":
		return value.String(hex.EncodeToString(data))
	case "uppercase":
		return value.String(strings.ToUpper(hex.EncodeToString(data)))
	}
	return value.Bytes(data)
}

func encodeBase64(c *lib.Call) (value.Value, error) {
	data := rawText(c.Args[0])
	if err := c.Charge(base64.StdEncoding.EncodedLen(len(data))); err != nil {
		return nil, err
	}
	return value.String(base64.StdEncoding.EncodeToString([]byte(data))), nil
}

func decodeBase64(c *lib.Call) (value.Value, error) {
	encoding := base64.RawStdEncoding
	if strings.Contains(c.String(0), "=") {
		encoding = base64.StdEncoding
	}
	return decode(c, func(text string) ([]byte, error) {
		// The decoder itself skips line breaks.
		return encoding.DecodeString(strings.NewReplacer(" ", "", "\t", "").Replace(text))
	})
}

func decode(c *lib.Call, read func(string) ([]byte, error)) (value.Value, error) {
	text := c.String(0)
	if err := c.Charge(len(text)); err != nil {
		return nil, err
	}
	data, err := read(text)
	if err != nil {
		return nil, exc.BadEncoding.New("%s", strings.TrimPrefix(err.Error(), "encoding/hex: "))
	}
	return value.Bytes(data), nil
}

// rawText returns the bytes of a byte sequence, and the text of other data.
func rawText(v value.Value) string {
	if data, ok := v.(value.Bytes); ok {
		return string(data)
	}
	return value.Stringify(v)
}

func digest(c *lib.Call, h hash.Hash) (value.Value, error) {
	notation, err := c.Keyword(1, "binary", "uppercase", "lowercase")
	if err != nil {
		return nil, err
	}
	_, _ = io.WriteString(h, rawText(c.Args[0])) // a hash never fails
	return inNotation(h.Sum(nil), notation), nil
}
