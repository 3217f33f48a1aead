package stream

import (
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// standardStreams are a runner's entities for the descriptors 0 to 2.
type standardStreams [3]*stream

// standard returns the runner's one entity for a standard stream, so that what
// has been read ahead is not lost between uses.
func standard(c *lib.Call, fd int) *stream {
	streams := lib.State[standardStreams](c)
	if streams[fd] == nil {
		stdin, stdout, stderr := c.Host().Stdio()
		d := &device{standard: value.LongInt(fd)}
		switch fd {
		case 0:
			d.reader = stdin
			d.isFile = true
		case 1:
			d.writer = stdout
		case 2:
			d.writer = stderr
		}
		streams[fd] = newStream(d)
	}
	return streams[fd]
}

func standardMethod(name string, fd int, doc string) lib.Method {
	return lib.Method{
		Name:    name,
		Returns: "stream",
		Doc:     doc,
		Func:    func(c *lib.Call) (value.Value, error) { return standard(c, fd), nil },
	}
}
