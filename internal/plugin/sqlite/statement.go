package sqlite

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/plugin/sqlite/driver"
	"github.com/hvml-live/hvml/interp/value"
)

// A statement is compiled SQL that takes and gives HVML's values. Close it
// before its backend is given back.
type statement struct {
	*driver.Statement
	backend *backend
	effects effects
}

func (b *backend) prepare(sql string) (statement, error) {
	b.effects = effects{}
	compiled, rest, err := b.db.Prepare(sql)
	if err != nil {
		return statement{}, b.explain(err)
	}
	rest = skipBlank(rest)
	if compiled != nil && rest == "" {
		return statement{compiled, b, b.effects}, nil
	}
	if compiled != nil {
		compiled.Close()
	}
	return statement{}, exc.InvalidValue.New("give one statement at a time; %.40q follows the first", rest)
}

// writes reports whether running the statement may change a database.
func (s statement) writes() bool {
	switch s.effects.pragma {
	case "journal_mode": // programs can only ask for it
		return false
	case "optimize": // it runs statements of its own
		return true
	}
	return s.MayWrite()
}

// writesMain is false for a statement that changes only temporary or attached tables.
func (s statement) writesMain() bool {
	return s.writes() && (s.effects.changesMain || !s.effects.changesOthers)
}

func (s statement) step() (more bool, err error) {
	more, err = s.Step()
	return more, s.backend.explain(err)
}

// bind resets the statement and gives it parameters.
func (s statement) bind(p parameters) error {
	s.Reset()
	count := s.ParameterCount()
	if p.named == nil && count != len(p.listed) {
		return exc.InvalidValue.New("the statement has %d parameters, but %d were given", count, len(p.listed))
	}
	for i := range count {
		v, err := p.find(i, s.ParameterName(i))
		if err != nil {
			return err
		}
		if err := s.bindValue(i, v); err != nil {
			return s.backend.explain(err)
		}
	}
	return nil
}

func (s statement) bindValue(i int, v value.Value) error {
	switch v := v.(type) {
	case value.LongInt:
		return s.BindInteger(i, int64(v))
	case value.Number:
		return s.BindFloat(i, float64(v))
	case value.String:
		return s.BindText(i, string(v))
	case value.Bytes:
		return s.BindBlob(i, string(v))
	}
	return s.BindNull(i)
}

func (s statement) columns() []string {
	names := s.ColumnNames()
	for i, name := range names {
		names[i] = validText(name)
	}
	return names
}

// cell returns a value of the current row, and adds its size to the result's.
func (s statement) cell(i int) (value.Value, error) {
	b := s.backend
	kind, size := s.Column(i)
	if !b.Reserve(b.db.Allocated(), int64(cellSize+size)) {
		return nil, b.explain(&driver.Error{Code: driver.NoMemory})
	}
	b.resultSize += int64(cellSize + size)
	switch kind {
	case driver.Integer:
		return value.LongInt(s.Integer(i)), nil
	case driver.Float:
		return value.Number(s.Float(i)), nil
	case driver.Text:
		text, err := s.Text(i)
		text = validText(text)
		b.resultSize += int64(len(text) - size)
		return value.String(text), b.explain(err)
	case driver.Blob:
		data, err := s.Blob(i)
		return value.Bytes(data), b.explain(err)
	}
	return value.Null, nil
}
