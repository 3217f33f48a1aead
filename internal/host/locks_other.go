//go:build !unix

package host

import "io/fs"

// regularFileID finds none here, where a lock belongs to the descriptor that took it.
func regularFileID(fs.FileInfo, error) (id fileID, ok bool) { return fileID{}, false }
