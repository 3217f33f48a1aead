// Package socket is $SOCKET.
package socket

import "github.com/hvml-live/hvml/internal/lib"

// Table returns the variable's methods.
func Table() *lib.Table {
	return lib.NewTable("SOCKET", "", nil)
}
