package syntax

import (
	"strings"

	"github.com/hvml-live/hvml/internal/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// ParseData reads JSON or eJSON from anyone: no expression in it is evaluated,
// and its strings are text. A mistake is an InvalidValue exception.
func ParseData(text string) (value.Value, error) {
	p := newParser(&Source{Text: strings.TrimPrefix(text, "\uFEFF")}, value.MaxDepth)
	p.blame = exc.InvalidValue
	var v value.Value
	if mistake := p.try(func() {
		p.skipBlank()
		v = p.datum()
		if p.skipBlank(); !p.done() {
			p.unexpected("the end of the data")
		}
	}); mistake != nil {
		line, column := p.source.Position(mistake.Offset)
		return nil, mistake.Name.New("line %d, column %d of the data: %s", line, column, mistake.Message)
	}
	return v, nil
}

func (p *parser) datum() value.Value {
	switch c := p.peek(0); c {
	case '"', '\'':
		return value.String(p.plainString())
	case '[', '{':
		p.descend()
		defer func() { p.depth-- }()
		if p.at++; c == '{' {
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
	v := p.scalar()
	if v == nil {
		p.unexpected("a value")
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
// author's own JSON file or a data template.
func ParseExpression(source *Source, maxDepth int) (e Expr, mistake *Error) {
	p := newParser(source, maxDepth)
	mistake = p.try(func() { e = p.compound(0, p.done) })
	return e, mistake
}

// ParseTemplate reads a source that is the content of an `archetype`.
func ParseTemplate(source *Source, maxDepth int) (t *Text, mistake *Error) {
	p := newParser(source, maxDepth)
	mistake = p.try(func() { t = p.run(holes|signs, p.done) })
	return t, mistake
}
