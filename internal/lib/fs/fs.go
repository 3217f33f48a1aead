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
		fields = "The fields are `all`, or some of `dev`, `inode`, `type`, `mode_digits`, `mode_alphas`, `nlink`, " +
			"`uid`, `gid`, `rdev`, `size`, `blksize`, `blocks`, `atime`, `mtime` and `ctime`; the `default` is `" +
			defaultFields + "`."
	)
	dirStream := lib.NewTable("dirStream", "The names in a folder, in order and without `.` and `..`.", []lib.Method{
		{Name: "read", Returns: "string|false", Func: readDir, Doc: "Returns the next name, or false after the last."},
		{
			Name:    "rewind",
			Returns: "boolean",
			Doc:     "Starts again, with the names that the folder has now.",
			Func:    rewindDir,
		},
		{
			Name:    "stat",
			Params:  "fields? string",
			Returns: "object",
			Doc:     "Is `$FS.stat` for the folder.",
			Func:    statDir,
		},
	})
	const doc = "Files and folders. Relative paths start at `$SYS.cwd`. A served program may read its site and write " +
		"under `--data`."
	return lib.NewTable("FS", doc, []lib.Method{
		// Listing a folder.
		{
			Name:    "list",
			Params:  "folder? string, wildcards? string|null",
			Returns: "array",
			Doc: "Returns, in the order of the names, an object with `name` and all that `lstat` knows for each " +
				"entry of a folder. Wildcards are separated by `;`.",
			Func: list,
		},
		{
			Name:    "list_prt",
			Params:  "folder? string, wildcards? string|null, columns? string",
			Returns: "array",
			Doc: "Is `list` with a line of text for each entry: its name, or the `columns` with tabs between. " +
				"They are `all`, or some of `" + allColumns + "`; the `default` is `mode name`.",
			Func: listText,
		},
		{
			Name:    "opendir",
			Params:  "folder string",
			Returns: "dirStream",
			Doc: "Opens a folder to read its names one by one. `.` and `..` are left out, except for " +
				"[a program whose DOCTYPE loads FS](compatibility.md#differences-from-purc).",
			Func: openDir(dirStream),
		},
		{
			Name:    "closedir",
			Aliases: []string{"close"},
			Params:  "stream native",
			Returns: "boolean",
			Doc:     "Closes what `opendir` returned.",
			Func:    closeDir,
		},

		// Paths.
		{
			Name:    "basename",
			Params:  "path string, suffix? string",
			Returns: "string",
			Doc:     "Returns the last name in a path, less the suffix.",
			Example: `$FS.basename('maps/oslo.svg', '.svg') => "oslo"`,
			Func:    basename,
		},
		{
			Name:    "dirname",
			Params:  "path string, levels? real",
			Returns: "string",
			Doc:     "Returns a path without its last name, or names.",
			Example: `$FS.dirname('maps/no/oslo.svg', 2) => "maps"`,
			Func:    dirname,
		},
		{
			Name:    "pathinfo",
			Params:  "path string, parts? string",
			Returns: "object|string",
			Doc: "Returns `all`, or some of a path's `dirname`, `basename`, `extension` and `filename`. " +
				"One part alone is a string.",
			Example: `$FS.pathinfo('maps/oslo.svg', 'filename extension') => {"extension": "svg", "filename": "oslo"}`,
			Func:    pathinfo,
		},
		{
			Name:    "realpath",
			Params:  "path string",
			Returns: "string",
			Doc:     "Returns the absolute path, without links, of a file that exists.",
			Func:    realpath,
		},
		{
			Name:    "readlink",
			Params:  "path string",
			Returns: "string|false",
			Doc:     "Returns the target of a symbolic link, or false for a file that is not one.",
			Func:    readlink,
		},

		// Facts about a file.
		{
			Name:    "file_exists",
			Params:  "path string",
			Returns: "boolean",
			Doc:     "Reports whether there is such a file or folder.",
			Example: "$FS.file_exists('no-such-file') => false",
			Func:    exists,
		},
		{
			Name:    "file_is",
			Params:  "path string, tests? string",
			Returns: "boolean",
			Doc: "Reports whether a file is one of the named types (`regular`, `dir`, `symlink`, `socket`, `pipe`, " +
				"`block`, `char`) and has all the named abilities (`readable` or `read`, `writable` or `write`, " +
				"`executable` or `exe`). The default is `regular readable`.",
			Example: "$FS.file_is('.', 'dir') => true",
			Func:    fileIs,
		},
		{
			Name:    "stat",
			Params:  "path string, fields? string",
			Returns: "object",
			Doc:     "Describes a file. " + fields,
			Example: `$FS.stat('.', 'type') => {"type": "d"}`,
			Func:    statWith((*host.View).Stat),
		},
		{
			Name:    "lstat",
			Params:  "path string, fields? string",
			Returns: "object",
			Doc:     "Is `stat`, but describes a symbolic link itself.",
			Func:    statWith((*host.View).Lstat),
		},
		{
			Name:    "linkinfo",
			Params:  "path string",
			Returns: "number",
			Doc:     "Returns the number of the device that holds a link.",
			Func:    linkinfo,
		},
		{
			Name:    "disk_usage",
			Params:  "folder string",
			Returns: "object",
			Doc: "Returns a file system's `block_size`, `free_blocks`, `total_blocks`, `free_inodes`, " +
				"`total_inodes`, `mount_point`, `dev_major` and `dev_minor`. Linux and macOS only.",
			Func: diskUsage,
		},

		// Reading and changing files.
		{
			Name:    "file_contents",
			Params:  "path string, flags? string, offset? real, length? real",
			Returns: "string|bsequence",
			Doc: "Reads a file as a `string` (the default) or as `binary`. " +
				"Bad UTF-8 raises `BadEncoding` if `strict` (the default), and ends the text if `silent`. " +
				"A negative offset counts from the end; a length of 0 or less reads to the end.",
			Func: readContents,
		},
		{
			Name:    "file_contents!",
			Params:  "path string, data string|bsequence, flags? string",
			Returns: "ulongint",
			Doc: "Writes a file and returns the number of bytes. With `append` it keeps what is there; " +
				"with `lock` (Linux and macOS only) it waits for other writers that lock.",
			Func: writeContents,
		},
		{
			Name:    "copy",
			Params:  "from string, to string",
			Returns: "boolean",
			Doc:     "Copies a regular file.",
			Func:    copyFile,
		},
		{
			Name:    "rename",
			Params:  "from string, to string",
			Returns: "boolean",
			Doc:     "Moves a file or folder within one file system.",
			Func:    withTwoPaths((*host.View).Rename),
		},
		{
			Name:    "link",
			Params:  "target string, link string",
			Returns: "boolean",
			Doc:     "Makes a hard link. A served program must be allowed to write the target.",
			Func:    withTwoPaths((*host.View).Link),
		},
		{
			Name:    "symlink",
			Params:  "target string, link string",
			Returns: "boolean",
			Doc: "Makes a symbolic link. In a served program the target must have no `..` and be where the program " +
				"may write.",
			Func: withTwoPaths((*host.View).Symlink),
		},
		{
			Name:    "unlink",
			Params:  "path string",
			Returns: "boolean",
			Doc:     "Removes a file or a link.",
			Func:    remover(false),
		},
		{
			Name:    "rmdir",
			Params:  "folder string",
			Returns: "boolean",
			Doc:     "Removes an empty folder.",
			Func:    remover(true),
		},
		{
			Name:    "rm",
			Params:  "path string",
			Returns: "boolean",
			Doc: "Removes a file, a link, or a folder with all that it holds. It follows no link that it finds. " +
				"The path must end in a name, so that `\"$folder/$name\"` with an empty name removes nothing.",
			Func: removeAll,
		},
		{
			Name:    "mkdir",
			Params:  "folder string, permissions? string|null, recursive? any",
			Returns: "boolean",
			Doc: "Makes a folder, and if recursive the missing ones above it. " +
				"The permissions are `0777` less the `umask`, unless given.",
			Func: mkdir,
		},
		{
			Name:    "tempname",
			Params:  "folder string, prefix? string",
			Returns: "string",
			Doc:     "Makes an empty private file with a new name, and returns its absolute path.",
			Func:    tempname,
		},
		{
			Name:    "touch",
			Params:  "path string, mtime? real, atime? real",
			Returns: "boolean",
			Doc: "Sets a file's times, in seconds since 1970, and makes it if it is missing. " +
				"Unless positive, `mtime` is now and `atime` is `mtime`.",
			Func: touch,
		},

		// Permissions and owners.
		{
			Name:    "chmod",
			Params:  "path string, permissions string",
			Returns: "boolean",
			Doc: "Sets permissions such as `0640` or `u+x,go-w`. A served program cannot set the set-ID or sticky " +
				"bits.",
			Func: chmod,
		},
		{
			Name:    "umask",
			Params:  "mask? string",
			Returns: "string",
			Doc: "Returns the permissions, such as `0022`, that the runner's new files do not get, and then sets " +
				"them if given. The process's own mask always applies too.",
			Func: umask,
		},
		{
			Name:    "chown",
			Params:  "path string, user string|real",
			Returns: "boolean",
			Doc:     "Sets a file's owner, by name or number." + never,
			Func:    changeOwner{follow: true}.call,
		},
		{
			Name:    "chgrp",
			Params:  "path string, group string|real",
			Returns: "boolean",
			Doc:     "Sets a file's group." + never,
			Func:    changeOwner{follow: true, group: true}.call,
		},
		{
			Name:    "lchown",
			Params:  "path string, user string|real",
			Returns: "boolean",
			Doc:     "Is `chown` for a symbolic link itself.",
			Func:    changeOwner{}.call,
		},
		{
			Name:    "lchgrp",
			Params:  "path string, group string|real",
			Returns: "boolean",
			Doc:     "Is `chgrp` for a symbolic link itself.",
			Func:    changeOwner{group: true}.call,
		},
	}, dirStream)
}

type method = func(*lib.Call) (value.Value, error)

// onPath runs work off the runner, on the path that is the first argument.
func onPath[T any](c *lib.Call, work func(view *host.View, path string) (T, error)) (T, error) {
	view := c.Host()
	path := c.String(0)
	return lib.Await(c, func(context.Context) (T, error) { return work(view, path) })
}

// change is onPath for work whose result is true.
func change(c *lib.Call, work func(view *host.View, path string) error) (value.Value, error) {
	return onPath(c, func(view *host.View, path string) (value.Value, error) { return value.True, work(view, path) })
}
