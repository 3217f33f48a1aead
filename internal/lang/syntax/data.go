package syntax

import (
	"path"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// ParseData reads JSON or eJSON from anyone: no expression in it is evaluated,
// and its strings are text. A mistake is an InvalidValue exception.
func ParseData(text string) (value.Value, error) {
	p := newParser(&Source{Text: strings.TrimPrefix(text, "\uFEFF")}, value.MaxDepth)
	p.blame = exc.InvalidValue
	var v value.Value
	mistake := p.try(func() {
		p.skipBlank()
		v = p.datum()
		p.skipBlank()
		if !p.done() {
			p.refuseSecondValue()
			p.unexpected("the end of the data")
		}
	})
	if mistake != nil {
		line, column := p.source.Position(mistake.Offset)
		return nil, mistake.Name.New("line %d, column %d of the data: %s", line, column, mistake.Message)
	}
	return v, nil
}

const secondValue = `a second value starts here; put several values in a list, with "[", "," and "]"`

// refuseSecondValue gives a clearer message if what follows the data is more data.
func (p *parser) refuseSecondValue() {
	start := p.at
	p.accept(",")
	mistake := p.try(func() {
		p.skipBlank()
		p.datum()
	})
	if mistake == nil {
		p.fail(start, "%s", secondValue)
	}
	p.at = start
}

// refuseLeadingZero fails at a number such as 02134. In a program that is octal, but in data it is more likely a postal
// code. A suffix, as in 0755L, shows that eJSON is meant.
func (p *parser) refuseLeadingZero(start int) {
	unsigned := strings.TrimPrefix(p.text[start:], "-")
	if len(unsigned) < 2 || unsigned[0] != '0' || !isDigit(rune(unsigned[1])) {
		return
	}
	rest := strings.TrimLeft(unsigned, "0123456789.eE+-")
	if rest == "" || !isLetter(rune(rest[0])) {
		number := p.text[start : len(p.text)-len(rest)]
		p.fail(start, "the number %.40s has a leading zero; put it in quotes, or drop the zero", number)
	}
}

// datum reads one value of data, in which there are no expressions.
func (p *parser) datum() value.Value {
	c := p.peek(0)
	switch c {
	case '"', '\'':
		return value.String(p.plainString())
	case '[', '{':
		p.descend()
		defer func() { p.depth-- }()
		p.at++
		if c == '{' {
			return p.dataObject()
		}
		var items []value.Value
		tuple := p.accept("!")
		p.separated("]", func() { items = append(items, p.datum()) })
		if tuple {
			return value.NewTuple(items...)
		}
		return value.NewArray(items...)
	}
	p.refuseLeadingZero(p.at)
	start := p.at
	v := p.scalar()
	if v == nil {
		p.unexpected("a value")
	}
	return keepDigits(v, p.text[start:p.at])
}

// keepDigits returns an integer in place of a Number that would not print as it was written.
// JSON has no suffix to ask for one, and other systems' ids are often that long.
func keepDigits(v value.Value, written string) value.Value {
	const alwaysExact = 15 // a float64 holds any integer with this many digits
	if v.Kind() != value.KindNumber || len(written) <= alwaysExact || value.Stringify(v) == written {
		return v
	}
	for _, suffix := range [...]string{"L", "UL", "N"} {
		if integer := convertNumber(written, suffix); integer != nil {
			return integer
		}
	}
	return v
}

func (p *parser) dataObject() value.Value {
	object := value.NewObject(0)
	p.separated("}", func() {
		key := p.while(isKey)
		if key == "" {
			key = p.plainString()
		}
		p.skipBlank()
		p.expect(":")
		p.skipBlank()
		object.Set(key, p.datum())
	})
	return object
}

func (p *parser) plainString() string {
	if !p.sees(`"`) && !p.sees("'") {
		p.unexpected("a key")
	}
	return strings.ToValidUTF8(p.quoted(escapes | oneLine).Parts[0], "\uFFFD")
}

// ParseExpression reads a source that is parameterized data, such as the
// author's own JSON file or a data template. In a JSON file, what lies outside the expressions is held to
// the rules of ParseData.
func ParseExpression(source *Source, maxDepth int) (e Expr, mistake *Error) {
	p := newParser(source, maxDepth)
	p.strict = true
	mistake = p.try(func() {
		e = p.compound(0, p.done)
		p.refuseLostValues(e)
		switch strings.ToLower(path.Ext(source.Name)) {
		case ".json", ".geojson", ".webmanifest":
			p.refuseLeadingZeros(e)
		}
	})
	return e, mistake
}

// refuseLostValues fails if one value follows another. Only the last would count, which makes sense after a call.
func (p *parser) refuseLostValues(e Expr) {
	sequence, ok := e.(*Compound)
	if !ok {
		return
	}
	for i, next := range sequence.Items[1:] {
		switch sequence.Items[i].(type) {
		case *Literal, *Text, *List, *Object, *Variable:
			if sequence.Joins[i] == ";" && sequence.Joins[i+1] == ";" {
				p.fail(next.Offset(), "%s", secondValue)
			}
		}
	}
}

func (p *parser) refuseLeadingZeros(e Expr) {
	var members []Expr
	switch e := e.(type) {
	case *Literal:
		p.refuseLeadingZero(e.Offset())
	case *List:
		members = e.Items
	case *Object:
		members = e.Values
	}
	for _, member := range members {
		p.refuseLeadingZeros(member)
	}
}
