package form

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"mime"
	"mime/multipart"
	"os"
	"strings"
	"unicode"

	"github.com/hvml-live/hvml/internal/lib"
)

const maxFiles = 100

// File is an upload, waiting on disk under a name of our own.
type File struct {
	lib.Entity
	name      string // as the browser gave it, without folders
	mediaType string
	size      int64
	path      string // where it waits
}

// save writes a part to disk, and takes its size from the room that is left for files.
func (b *Body) save(field string, part *multipart.Part, room *int64, limits Limits) error {
	if len(b.saved) >= maxFiles {
		return tooLarge("There are more than %d files.", maxFiles)
	}
	out, err := os.CreateTemp(limits.Dir, "hvml-upload-")
	if err != nil {
		return err
	}
	mediaType, _, _ := mime.ParseMediaType(fmt.Sprintf("%.255s", part.Header.Get("Content-Type")))
	f := &File{
		Entity:    lib.Entity{Table: fileTable()},
		name:      plainName(part.FileName()),
		mediaType: mediaType,
		path:      out.Name(),
	}
	b.saved = append(b.saved, f)
	f.size, err = io.Copy(out, io.LimitReader(part, *room+1))
	// An error is the sender's fault, unless it comes from our disk.
	if _, onDisk := errors.AsType[*fs.PathError](err); !onDisk {
		err = malformed(err)
	}
	if err := errors.Join(err, out.Close()); err != nil {
		return err
	}
	*room -= f.size
	if *room < 0 {
		return tooLarge("The files have more than %d bytes (--max-upload).", limits.Files)
	}
	add(b.Files, field, f)
	return nil
}

// plainName drops a name's folders and control characters.
func plainName(name string) string {
	const longest = 255
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return -1
		}
		return r
	}, Text(name[:min(len(name), longest)]))
}

// Remove deletes the waiting files. What a program kept is a copy.
func (b *Body) Remove() {
	for _, f := range b.saved {
		_ = os.Remove(f.path) // nothing more can be done about it
	}
}
