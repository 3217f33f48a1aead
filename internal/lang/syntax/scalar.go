package syntax

import (
	"encoding/base64"
	"encoding/hex"
	"math/big"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/interp/value"
)

// Converting digits takes quadratic time, so their number is bounded.
const maxDigits = 100_000

// scalar reads a number, a byte sequence or a keyword. It returns nil, and
// consumes nothing, if none is there.
func (p *parser) scalar() value.Value {
	c := p.peek(0)
	switch {
	case isDigit(rune(c)), c == '-' && isDigit(rune(p.peek(1))):
		return p.number()
	case p.acceptWord("true"):
		return value.True
	case p.acceptWord("false"):
		return value.False
	case p.acceptWord("null"):
		return value.Null
	case p.acceptWord("undefined"):
		return value.Undefined
	case c == 'b':
		start := p.at
		if bytes, ok := p.bytes(); ok && !p.seesName(0) {
			return value.Bytes(bytes)
		}
		p.at = start
	}
	return nil
}

func (p *parser) number() value.Value {
	start := p.at
	p.accept("-")
	hexadecimal := p.accept("0x") || p.accept("0X")
	fraction := false
	if hexadecimal {
		p.while(isHex)
	} else {
		p.while(isDigit)
		if p.peek(0) == '.' && !p.seesName(1) {
			p.at++
			p.while(isDigit)
			fraction = true
		}
		if next := p.peek(1); p.seesAny("eE") && (isDigit(rune(next)) || next == '+' || next == '-') {
			p.at += 2
			p.while(isDigit)
			fraction = true
		}
	}
	digits := p.text[start:p.at]
	suffix := strings.ToUpper(p.while(isName))
	unsigned := strings.TrimPrefix(digits, "-")
	octal := !fraction && len(unsigned) > 1 && unsigned[0] == '0'
	if suffix == "" && (hexadecimal || octal) {
		suffix = "L"
	}
	var v value.Value
	if len(digits) <= maxDigits {
		v = convertNumber(digits, suffix)
	}
	if v == nil {
		p.fail(start, "%.40q is not a number that fits its type", p.text[start:p.at])
	}
	return v
}

// convertNumber returns digits as the type that the suffix names, or nil if they do not fit or the suffix is unknown.
func convertNumber(digits, suffix string) value.Value {
	switch suffix {
	case "", "F", "FL":
		f, err := strconv.ParseFloat(digits, 64)
		if err != nil {
			return nil
		}
		if suffix == "FL" {
			return value.LongDouble(f)
		}
		return value.Number(f)
	case "L":
		if n, err := strconv.ParseInt(digits, 0, 64); err == nil {
			return value.LongInt(n)
		}
	case "U", "UL":
		if n, err := strconv.ParseUint(digits, 0, 64); err == nil {
			return value.ULongInt(n)
		}
	case "N":
		if n, ok := new(big.Int).SetString(digits, 0); ok {
			return value.BigInt{Int: n}
		}
	}
	return nil
}

func isHex(r rune) bool { return isDigit(r) || 'a' <= r && r <= 'f' || 'A' <= r && r <= 'F' }

// bytes reads a byte sequence in hexadecimal (bx…), Base64 (b64…) or binary (bb…).
func (p *parser) bytes() (bytes []byte, ok bool) {
	var err error
	switch {
	case p.accept("bx"):
		bytes, err = hex.DecodeString(p.while(isHex))
	case p.accept("b64"):
		text := p.while(func(r rune) bool { return isLetter(r) || isDigit(r) || strings.ContainsRune("+/=", r) })
		if strings.HasSuffix(text, "/") && p.sees(">") {
			// The slash closes the tag, so it is given back.
			text = text[:len(text)-1]
			p.at--
		}
		bytes, err = base64.RawStdEncoding.DecodeString(strings.TrimRight(text, "="))
	case p.accept("bb"):
		bits := strings.ReplaceAll(p.while(func(r rune) bool { return r == '0' || r == '1' || r == '.' }), ".", "")
		for ; len(bits) >= 8; bits = bits[8:] {
			n, _ := strconv.ParseUint(bits[:8], 2, 8)
			bytes = append(bytes, byte(n))
		}
		return bytes, bits == ""
	default:
		return nil, false
	}
	return bytes, err == nil
}
