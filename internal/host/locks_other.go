//go:build !unix

package host

import "io/fs"

// regularFileID is never ok on these systems, so no descriptor is set aside.
// None need be: a lock here belongs to the descriptor that took it.
func regularFileID(fs.FileInfo, error) (id fileID, ok bool) { return fileID{}, false }
