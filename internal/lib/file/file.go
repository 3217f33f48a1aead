// Package file is $FILE: the start or the end of a file.
package file

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/charset"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/fs"
	"github.com/hvml-live/hvml/interp/value"
)

// Table returns the variable's methods.
func Table() *lib.Table {
	const (
		params   = "path string, count? real|null"
		headRule = " Without a count, or with 0, it returns all; with a negative one, all but that many at the end."
		tailRule = " Without a count, or with 0, it returns all; with a negative one, all but that many at the start."
	)
	text := lib.NewTable("FILE.txt", "Lines of UTF-8 or UTF-16, without line ends or byte-order mark.", []lib.Method{
		{
			Name:    "head",
			Params:  params,
			Returns: "array",
			Doc:     "Returns a file's first lines." + headRule,
			Func:    reader{lines: true}.call,
		},
		{
			Name:    "tail",
			Params:  params,
			Returns: "array",
			Doc:     "Returns a file's last lines." + tailRule,
			Func:    reader{lines: true, tail: true}.call,
		},
	})
	binary := lib.NewTable("FILE.bin", "Bytes.", []lib.Method{
		{
			Name:    "head",
			Params:  params,
			Returns: "bsequence",
			Doc:     "Returns a file's first bytes." + headRule,
			Func:    reader{}.call,
		},
		{
			Name:    "tail",
			Params:  params,
			Returns: "bsequence",
			Doc:     "Returns a file's last bytes." + tailRule,
			Func:    reader{tail: true}.call,
		},
	})
	const doc = "The start or the end of a file of any size. Relative paths start at `$SYS.cwd`."
	return lib.NewTable("FILE", doc, []lib.Method{
		{
			Name:    "txt",
			Returns: text.Name,
			Doc:     "Reads lines.",
			Func:    func(*lib.Call) (value.Value, error) { return text, nil },
		},
		{
			Name:    "bin",
			Returns: binary.Name,
			Doc:     "Reads bytes.",
			Func:    func(*lib.Call) (value.Value, error) { return binary, nil },
		},
	}, text, binary)
}

// reader is one of the four methods. Each call works on a copy, in which choose
// notes what it finds out about the file.
type reader struct {
	lines bool // it reads lines rather than bytes
	tail  bool // it returns the end of the file rather than the start

	format charset.Lines // how the lines are written
	from   int64         // where the part that is read starts
}

func (r reader) call(c *lib.Call) (value.Value, error) {
	path := c.String(0)
	count := c.Int(1)
	data, err := fs.Read(c, path, func(f host.File, size int64) (io.Reader, error) { return r.choose(f, size, count) })
	if err != nil || !r.lines {
		return value.Bytes(data), err
	}
	part := []byte(data)
	if count == 0 { // choose has not looked at the file
		r.format = charset.LinesOf(part)
	}
	if err := meter.ChargeEach(c, int64(strings.Count(data, r.format.End())), 32); err != nil {
		return nil, err
	}
	texts, err := r.format.Split(part, r.format.End(), r.from == 0)
	if err != nil {
		return nil, exc.BadEncoding.New("in what was read from %.200q, %v", path, err)
	}
	lines := value.NewArray()
	for _, text := range texts {
		lines.Append(value.String(text))
	}
	return lines, nil
}

// choose cuts the file at one place, and returns what is before or after it.
func (r *reader) choose(f host.File, size, count int64) (io.Reader, error) {
	if count == 0 {
		return f, nil
	}
	// The count runs from the end for the last n, and for all but the last n.
	fromEnd := r.tail == (count > 0)
	if count < 0 {
		count = -max(count, -size)
	}
	var cut int64
	var err error
	switch {
	case r.lines:
		cut, err = r.cutLines(f, size, count, fromEnd)
	case fromEnd:
		cut = max(0, size-count)
	default:
		cut = count
	}
	if err != nil {
		return nil, err
	}
	if r.tail {
		r.from = cut
		_, err = f.Seek(cut, io.SeekStart)
		return f, err
	}
	_, err = f.Seek(0, io.SeekStart)
	return io.LimitReader(f, cut), err
}

// chunk is how many bytes are searched for line ends at a time.
const chunk = 32 << 10

// cutLines returns the offset that is count lines from the start or the end.
func (r *reader) cutLines(f io.ReadSeeker, size, count int64, fromEnd bool) (offset int64, err error) {
	start, err := io.ReadAll(io.LimitReader(f, chunk))
	if err != nil {
		return 0, err
	}
	r.format = charset.LinesOf(start)
	lineEnd := r.format.Encode(r.format.End())
	if fromEnd {
		return beforeLastLines(f, lineEnd, size, count)
	}
	return afterFirstLines(io.MultiReader(bytes.NewReader(start), f), lineEnd, count)
}

// afterFirstLines returns the offset after count lines. Like beforeLastLines, it
// steps in units as wide as lineEnd, since in UTF-16 the same bytes may also be
// halves of two other characters.
func afterFirstLines(f io.Reader, lineEnd []byte, count int64) (offset int64, err error) {
	buffer := make([]byte, chunk)
	for {
		n, err := io.ReadFull(f, buffer)
		for unit := range slices.Chunk(buffer[:n], len(lineEnd)) {
			offset += int64(len(unit))
			if unit[0] == lineEnd[0] && bytes.Equal(unit, lineEnd) {
				count--
				if count <= 0 {
					return offset, nil
				}
			}
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return offset, nil
		}
		if err != nil {
			return 0, err
		}
	}
}

// beforeLastLines returns the offset of the last count lines, reading the file backwards.
func beforeLastLines(f io.ReadSeeker, lineEnd []byte, size, count int64) (offset int64, err error) {
	buffer := make([]byte, chunk)
	width := int64(len(lineEnd))
	// A line end in the last unit starts no further line.
	for end := size - size%width - width; end > 0; end -= chunk {
		start := max(0, end-chunk)
		if _, err := f.Seek(start, io.SeekStart); err != nil {
			return 0, err
		}
		if _, err := io.ReadFull(f, buffer[:end-start]); err != nil {
			return 0, err
		}
		for i := end - start - width; i >= 0; i -= width {
			if buffer[i] == lineEnd[0] && bytes.HasPrefix(buffer[i:], lineEnd) {
				count--
				if count <= 0 {
					return start + i + width, nil
				}
			}
		}
	}
	return 0, nil
}
