// Package file is $FILE: the start or the end of a file.
package file

import (
	"io"
	"strings"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/fs"
	"github.com/hvml-live/hvml/interp/value"
)

// Table returns the variable's methods.
func Table() *lib.Table {
	const (
		params   = "path string, count? real"
		headRule = " Without a count, or with 0, it returns all; with a negative one, all but that many at the end."
		tailRule = " Without a count, or with 0, it returns all; with a negative one, all but that many at the start."
	)
	text := lib.NewTable("FILE.txt", "Lines of UTF-8 text, without their line ends or a byte-order mark.", []lib.Method{
		{Name: "head", Params: params, Returns: "array", Func: reader{lines: true}.call, Doc: "Returns a file's first lines." + headRule},
		{Name: "tail", Params: params, Returns: "array", Func: reader{lines: true, tail: true}.call, Doc: "Returns a file's last lines." + tailRule},
	})
	binary := lib.NewTable("FILE.bin", "Bytes.", []lib.Method{
		{Name: "head", Params: params, Returns: "bsequence", Func: reader{}.call, Doc: "Returns a file's first bytes." + headRule},
		{Name: "tail", Params: params, Returns: "bsequence", Func: reader{tail: true}.call, Doc: "Returns a file's last bytes." + tailRule},
	})
	return lib.NewTable("FILE", "The start or the end of a file of any size. Relative paths start at `$SYS.cwd`.", []lib.Method{
		{Name: "txt", Returns: text.Name, Doc: "Reads lines.", Func: func(*lib.Call) (value.Value, error) { return text, nil }},
		{Name: "bin", Returns: binary.Name, Doc: "Reads bytes.", Func: func(*lib.Call) (value.Value, error) { return binary, nil }},
	}, text, binary)
}

// reader is one of the four methods.
type reader struct{ lines, tail bool }

func (r reader) call(c *lib.Call) (value.Value, error) {
	path, count := c.String(0), c.Int(1)
	data, err := fs.Read(c, path, func(f host.File, size int64) (io.Reader, error) { return r.choose(f, size, count) })
	if err != nil || !r.lines {
		return value.Bytes(data), err
	}
	if err := fs.CheckText(path, data); err != nil {
		return nil, err
	}
	if err := lib.ChargeEach(c, int64(strings.Count(data, "\n")), 32); err != nil {
		return nil, err
	}
	var lines []value.Value
	for line := range strings.Lines(strings.TrimPrefix(data, "\uFEFF")) {
		lines = append(lines, value.String(strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r")))
	}
	return value.NewArray(lines...), nil
}

// choose cuts the file at one place, and returns what is before or after it.
func (r reader) choose(f host.File, size, count int64) (io.Reader, error) {
	if count == 0 {
		return f, nil
	}
	fromEnd := r.tail == (count > 0)
	if count < 0 {
		count = -max(count, -size)
	}
	var cut int64
	var err error
	switch {
	case r.lines && fromEnd:
		cut, err = beforeLastLines(f, size, count)
	case r.lines:
		cut, err = afterFirstLines(f, count)
	case fromEnd:
		cut = max(0, size-count)
	default:
		cut = count
	}
	if err != nil {
		return nil, err
	}
	if r.tail {
		_, err = f.Seek(cut, io.SeekStart)
		return f, err
	}
	_, err = f.Seek(0, io.SeekStart)
	return io.LimitReader(f, cut), err
}

const chunk = 32 << 10

func afterFirstLines(f io.Reader, count int64) (offset int64, err error) {
	buffer := make([]byte, chunk)
	for {
		n, err := f.Read(buffer)
		for _, b := range buffer[:n] {
			if offset++; b == '\n' {
				if count--; count <= 0 {
					return offset, nil
				}
			}
		}
		if err == io.EOF {
			return offset, nil
		} else if err != nil {
			return 0, err
		}
	}
}

func beforeLastLines(f io.ReadSeeker, size, count int64) (offset int64, err error) {
	buffer := make([]byte, chunk)
	// A line end in the last byte starts no further line.
	for end := size - 1; end > 0; end -= chunk {
		start := max(0, end-chunk)
		if _, err := f.Seek(start, io.SeekStart); err != nil {
			return 0, err
		}
		if _, err := io.ReadFull(f, buffer[:end-start]); err != nil {
			return 0, err
		}
		for i := end - start - 1; i >= 0; i-- {
			if buffer[i] == '\n' {
				if count--; count <= 0 {
					return start + i + 1, nil
				}
			}
		}
	}
	return 0, nil
}
