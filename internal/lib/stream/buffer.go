package stream

import (
	"io"
	"strings"
	"sync"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// buffer is a file in memory. Unlike a file it has no holes, so that it grows
// only by what is written.
type buffer struct {
	limit int64 // 0 for none

	mu       sync.Mutex
	data     []byte
	position int
}

func fromBuffer(c *lib.Call) (value.Value, error) {
	if c.Int(0) < 0 {
		return nil, exc.InvalidValue.New("the size is negative")
	}
	b := &buffer{}
	if c.Int(1) > 0 {
		b.limit = max(c.Int(0), c.Int(1))
	}
	return newStream(&device{reader: b, writer: b, seeker: b, isFile: true}), nil
}

// fromMemory returns a stream that reads a string or a byte sequence. Bytes are
// what a file holds, such as an upload, so their lines are read as a file's
// are. A string is text already, and its lines are left as they are.
func fromMemory(source value.Value) *stream {
	r := strings.NewReader(Octets(source))
	return newStream(&device{reader: r, seeker: textSeeker{r}, isFile: source.Kind() == value.KindBytes})
}

// textSeeker moves in text that is only read, and stops at its ends.
type textSeeker struct{ text *strings.Reader }

func (s textSeeker) Seek(offset int64, whence int) (int64, error) {
	start, err := s.text.Seek(0, whence)
	if err != nil {
		return 0, err
	}
	return s.text.Seek(start+min(max(offset, -start), s.text.Size()-start), io.SeekStart)
}

// growth returns the most that writing n bytes may allocate.
func (b *buffer) growth(n int) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.position+n <= cap(b.data) {
		return 0
	}
	return b.position + n
}

func (b *buffer) capacity() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return cap(b.data)
}

func (b *buffer) Read(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.position == len(b.data) {
		return 0, io.EOF
	}
	n := copy(p, b.data[b.position:])
	b.position += n
	return n, nil
}

func (b *buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.limit > 0 && int64(b.position+len(p)) > b.limit {
		return 0, exc.TooLarge.New("the buffer holds at most %d bytes", b.limit)
	}
	overwritten := copy(b.data[b.position:], p)
	b.data = append(b.data, p[overwritten:]...)
	b.position += len(p)
	return len(p), nil
}

func (b *buffer) Seek(offset int64, whence int) (int64, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch whence {
	case io.SeekCurrent:
		offset += int64(b.position)
	case io.SeekEnd:
		offset += int64(len(b.data))
	}
	if offset < 0 || offset > int64(len(b.data)) {
		return 0, exc.InvalidValue.New("position %d is outside the buffer's %d bytes", offset, len(b.data))
	}
	b.position = int(offset)
	return offset, nil
}
