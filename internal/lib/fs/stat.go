package fs

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/filemode"
	"github.com/hvml-live/hvml/interp/value"
)

const (
	allFields     = "dev inode type mode_digits mode_alphas nlink uid gid rdev size blksize blocks atime mtime ctime"
	defaultFields = "type mode_digits uid gid size rdev ctime"
)

// selection returns the names that argument i lists, each once. all and defaults
// are lists with spaces between, for which the words "all" and "default" stand.
func selection(c *lib.Call, i int, all, defaults string) ([]string, error) {
	words, err := c.Keywords(i, strings.Fields(all+" all default")...)
	if len(words) == 0 {
		return strings.Fields(defaults), err
	}
	var selected []string
	for _, word := range words {
		switch word {
		case "all":
			word = all
		case "default":
			word = defaults
		}
		for name := range strings.FieldsSeq(word) {
			if !slices.Contains(selected, name) {
				selected = append(selected, name)
			}
		}
	}
	return selected, nil
}

// statWith makes stat or lstat.
func statWith(stat func(*host.View, string) (fs.FileInfo, error)) method {
	return func(c *lib.Call) (value.Value, error) {
		fields, err := selection(c, 1, allFields, defaultFields)
		if err != nil {
			return nil, err
		}
		info, err := onPath(c, stat)
		if err != nil {
			return nil, err
		}
		return describe(value.NewObject(len(fields)), info, fields), nil
	}
}

// describe adds a file's fields to o.
func describe(o *value.Object, info fs.FileInfo, fields []string) *value.Object {
	d := host.DetailsOf(info)
	for _, field := range fields {
		switch field {
		case "dev":
			setDevice(o, field, d.Device)
		case "rdev":
			setDevice(o, field, d.SpecialDevice)
		case "type":
			o.Set(field, value.String(filemode.Type(info.Mode())))
		case "mode_digits":
			o.Set(field, value.String(filemode.Digits(info.Mode())))
		case "mode_alphas":
			o.Set(field, value.String(filemode.Letters(info.Mode())))
		case "atime", "mtime", "ctime":
			t := timeOf(field, info, d)
			o.Set(field+"_sec", value.ULongInt(max(0, t.Unix())))
			o.Set(field+"_nsec", value.ULongInt(t.Nanosecond()))
		default:
			o.Set(field, value.ULongInt(numberOf(field, info, d)))
		}
	}
	return o
}

func setDevice(o *value.Object, prefix string, d host.Device) {
	o.Set(prefix+"_major", value.ULongInt(d.Major))
	o.Set(prefix+"_minor", value.ULongInt(d.Minor))
}

func timeOf(field string, info fs.FileInfo, d host.Details) time.Time {
	switch field {
	case "atime":
		return d.Accessed
	case "ctime":
		return d.Changed
	}
	return info.ModTime()
}

func numberOf(field string, info fs.FileInfo, d host.Details) uint64 {
	switch field {
	case "inode":
		return d.Inode
	case "nlink":
		return d.Links
	case "uid":
		return d.User
	case "gid":
		return d.Group
	case "blksize":
		return d.BlockSize
	case "blocks":
		return d.Blocks
	}
	return uint64(info.Size())
}

func linkinfo(c *lib.Call) (value.Value, error) {
	info, err := onPath(c, (*host.View).Lstat)
	if err != nil {
		return nil, err
	}
	return value.Number(host.DetailsOf(info).Device.ID), nil
}

func exists(c *lib.Call) (value.Value, error) {
	found, err := onPath(c, func(view *host.View, path string) (bool, error) { return view.Can(path, 0) })
	return value.Bool(found), err
}

func fileIs(c *lib.Call) (value.Value, error) {
	typeNames := []string{"regular", "dir", "symlink", "socket", "pipe", "block", "char"}
	const typeLetters = "-dlspbc" // what filemode.Type returns for each of those
	tests, err := c.Keywords(1, append(typeNames, "readable", "read", "writable", "write", "executable", "exe")...)
	if err != nil {
		return nil, err
	}
	if len(tests) == 0 {
		tests = []string{"regular", "readable"}
	}
	var types []string
	var want host.Ability
	for _, test := range tests {
		switch test {
		case "readable", "read":
			want |= host.Read
		case "writable", "write":
			want |= host.Write
		case "executable", "exe":
			want |= host.Execute
		default:
			types = append(types, string(typeLetters[slices.Index(typeNames, test)]))
		}
	}
	is, err := onPath(c, func(view *host.View, path string) (bool, error) { return testFile(view, path, types, want) })
	return value.Bool(is), err
}

// testFile reports whether a file has one of the types, if any are given, and all
// the abilities. It follows a link, unless links are among the types.
func testFile(view *host.View, path string, types []string, want host.Ability) (bool, error) {
	info, err := view.Lstat(path)
	if err == nil && info.Mode()&fs.ModeSymlink != 0 && !slices.Contains(types, "l") {
		info, err = view.Stat(path)
	}
	switch {
	case path == "" || errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR):
		return false, nil
	case err != nil:
		return false, err
	case len(types) > 0 && !slices.Contains(types, filemode.Type(info.Mode())):
		return false, nil
	case want == 0:
		return true, nil
	}
	return view.Can(path, want)
}

func diskUsage(c *lib.Call) (value.Value, error) {
	disk, err := onPath(c, (*host.View).Disk)
	if err != nil {
		return nil, err
	}
	o := value.NewObject(8)
	o.Set("block_size", value.ULongInt(disk.BlockSize))
	o.Set("free_blocks", value.ULongInt(disk.FreeBlocks))
	o.Set("total_blocks", value.ULongInt(disk.Blocks))
	o.Set("free_inodes", value.ULongInt(disk.FreeInodes))
	o.Set("total_inodes", value.ULongInt(disk.Inodes))
	o.Set("mount_point", nameValue(disk.MountPoint))
	setDevice(o, "dev", disk.Device)
	return o, nil
}
