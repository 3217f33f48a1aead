// Package fs is $FS: files and folders.
package fs

import (
	"context"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// Table returns the variable's methods.
func Table() *lib.Table {
	const (
		never  = " A served program never may."
		fields = "The fields are `all`, or some of `dev`, `inode`, `type`, `mode_digits`, `mode_alphas`, `nlink`, `uid`, `gid`, `rdev`, `size`, " +
			"`blksize`, `blocks`, `atime`, `mtime` and `ctime`; the `default` is `" + defaultFields + "`."
	)
	dirStream := lib.NewTable("dirStream", "The names in a folder, in order and without `.` and `..`.", []lib.Method{
		{Name: "read", Returns: "string|false", Func: readDir, Doc: "Returns the next name, or false after the last."},
		{Name: "rewind", Returns: "boolean", Func: rewindDir, Doc: "Starts again, with the names that the folder has now."},
		{Name: "stat", Params: "fields? string", Returns: "object", Func: statDir, Doc: "Is `$FS.stat` for the folder."},
	})
	const doc = "Files and folders. Relative paths start at `$SYS.cwd`. A served program may read its site and write under `--data`."
	return lib.NewTable("FS", doc, []lib.Method{
		{Name: "list", Params: "folder? string, wildcards? string", Returns: "array", Func: list,
			Doc: "Returns, in the order of the names, an object with `name` and all that `lstat` knows for each entry of a folder. Wildcards are separated by `;`."},
		{Name: "list_prt", Params: "folder? string, wildcards? string|null, columns? string", Returns: "array", Func: listText,
			Doc: "Is `list` with a line of text for each entry. The columns are `all`, or some of `" + allColumns + "`; the `default` is `mode name`."},
		{Name: "opendir", Params: "folder string", Returns: "dirStream", Func: openDir(dirStream), Doc: "Opens a folder to read its names one by one."},
		{Name: "closedir", Aliases: []string{"close"}, Params: "stream native", Returns: "boolean", Func: closeDir, Doc: "Closes what `opendir` returned."},

		{Name: "basename", Params: "path string, suffix? string", Returns: "string", Func: basename,
			Doc: "Returns the last name in a path, less the suffix.", Example: `$FS.basename('maps/oslo.svg', '.svg') => "oslo"`},
		{Name: "dirname", Params: "path string, levels? real", Returns: "string", Func: dirname,
			Doc: "Returns a path without its last name, or names.", Example: `$FS.dirname('maps/no/oslo.svg', 2) => "maps"`},
		{Name: "pathinfo", Params: "path string, parts? string", Returns: "object|string", Func: pathinfo,
			Doc:     "Returns `all`, or some of a path's `dirname`, `basename`, `extension` and `filename`. One part alone is a string.",
			Example: `$FS.pathinfo('maps/oslo.svg', 'filename extension') => {"extension": "svg", "filename": "oslo"}`},
		{Name: "realpath", Params: "path string", Returns: "string", Func: realpath, Doc: "Returns the absolute path, without links, of a file that exists."},
		{Name: "readlink", Params: "path string", Returns: "string", Func: readlink, Doc: "Returns the target of a symbolic link."},

		{Name: "file_exists", Params: "path string", Returns: "boolean", Func: exists,
			Doc: "Reports whether there is such a file or folder.", Example: "$FS.file_exists('no-such-file') => false"},
		{Name: "file_is", Params: "path string, tests? string", Returns: "boolean", Func: fileIs,
			Doc: "Reports whether a file is one of the named types (`regular`, `dir`, `symlink`, `socket`, `pipe`, `block`, `char`) and has all the named " +
				"abilities (`readable` or `read`, `writable` or `write`, `executable` or `exe`). The default is `regular readable`.",
			Example: "$FS.file_is('.', 'dir') => true"},
		{Name: "stat", Params: "path string, fields? string", Returns: "object", Func: statWith((*host.View).Stat),
			Doc: "Describes a file. " + fields, Example: `$FS.stat('.', 'type') => {"type": "d"}`},
		{Name: "lstat", Params: "path string, fields? string", Returns: "object", Func: statWith((*host.View).Lstat),
			Doc: "Is `stat`, but describes a symbolic link itself."},
		{Name: "linkinfo", Params: "path string", Returns: "number", Func: linkinfo, Doc: "Returns the number of the device that holds a link."},
		{Name: "disk_usage", Params: "folder string", Returns: "object", Func: diskUsage,
			Doc: "Returns a file system's `block_size`, `free_blocks`, `total_blocks`, `free_inodes`, `total_inodes`, `mount_point`, `dev_major` and `dev_minor`. Linux and macOS only."},

		{Name: "file_contents", Params: "path string, flags? string, offset? real, length? real", Returns: "string|bsequence", Func: readContents,
			Doc: "Reads a file as a `string` (the default) or as `binary`. Bad UTF-8 raises `BadEncoding` if `strict` (the default), and ends the text if `silent`. " +
				"A negative offset counts from the end; a length of 0 reads to the end."},
		{Name: "file_contents!", Params: "path string, data string|bsequence, flags? string", Returns: "ulongint", Func: writeContents,
			Doc: "Writes a file and returns the number of bytes. With `append` it keeps what is there; with `lock` (Linux and macOS only) it waits for other writers that lock."},
		{Name: "copy", Params: "from string, to string", Returns: "boolean", Func: copyFile, Doc: "Copies a regular file."},
		{Name: "rename", Params: "from string, to string", Returns: "boolean", Func: withTwoPaths((*host.View).Rename), Doc: "Moves a file or folder within one file system."},
		{Name: "link", Params: "target string, link string", Returns: "boolean", Func: withTwoPaths((*host.View).Link),
			Doc: "Makes a hard link. A served program must be allowed to write the target."},
		{Name: "symlink", Params: "target string, link string", Returns: "boolean", Func: withTwoPaths((*host.View).Symlink),
			Doc: "Makes a symbolic link. In a served program the target must have no `..` and be where the program may write."},
		{Name: "unlink", Params: "path string", Returns: "boolean", Func: remover(false), Doc: "Removes a file or a link."},
		{Name: "rmdir", Params: "folder string", Returns: "boolean", Func: remover(true), Doc: "Removes an empty folder."},
		{Name: "mkdir", Params: "folder string, permissions? string, recursive? boolean", Returns: "boolean", Func: mkdir,
			Doc: "Makes a folder, and if recursive the missing ones above it. The permissions are `0777` less the `umask`, unless given."},
		{Name: "tempname", Params: "folder string, prefix? string", Returns: "string", Func: tempname,
			Doc: "Makes an empty private file with a new name, and returns its absolute path."},
		{Name: "touch", Params: "path string, mtime? real, atime? real", Returns: "boolean", Func: touch,
			Doc: "Sets a file's times, in seconds since 1970, and makes it if it is missing. Unless positive, `mtime` is now and `atime` is `mtime`."},

		{Name: "chmod", Params: "path string, permissions string", Returns: "boolean", Func: chmod,
			Doc: "Sets permissions such as `0640` or `u+x,go-w`. A served program cannot set the set-ID or sticky bits."},
		{Name: "umask", Params: "mask? string", Returns: "string", Func: umask,
			Doc: "Returns the permissions, such as `0022`, that the runner's new files do not get, and then sets them if given. The process's own mask always applies too."},
		{Name: "chown", Params: "path string, user string|real", Returns: "boolean", Func: changeOwner{follow: true}.call, Doc: "Sets a file's owner, by name or number." + never},
		{Name: "chgrp", Params: "path string, group string|real", Returns: "boolean", Func: changeOwner{follow: true, group: true}.call, Doc: "Sets a file's group." + never},
		{Name: "lchown", Params: "path string, user string|real", Returns: "boolean", Func: changeOwner{}.call, Doc: "Is `chown` for a symbolic link itself."},
		{Name: "lchgrp", Params: "path string, group string|real", Returns: "boolean", Func: changeOwner{group: true}.call, Doc: "Is `chgrp` for a symbolic link itself."},
	}, dirStream)
}

type method = func(*lib.Call) (value.Value, error)

// onPath runs work off the runner, on the path that is the first argument.
func onPath[T any](c *lib.Call, work func(view *host.View, path string) (T, error)) (T, error) {
	view, path := c.Host(), c.String(0)
	return lib.Await(c, func(context.Context) (T, error) { return work(view, path) })
}

// change is onPath for work whose result is true.
func change(c *lib.Call, work func(view *host.View, path string) error) (value.Value, error) {
	return onPath(c, func(view *host.View, path string) (value.Value, error) { return value.True, work(view, path) })
}
