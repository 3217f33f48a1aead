// Package templates holds what is shipped in the binary: the demo site and the
// error page. Its API is not supported.
package templates

import (
	"embed"
	"fmt"
	"io/fs"
	"net/http"
)

//go:embed all:demo
var sites embed.FS

//go:embed error.html
var errorPage string

// Demo returns the demo site.
func Demo() fs.FS {
	demo, _ := fs.Sub(sites, "demo") // the name is valid
	return demo
}

// ErrorPage returns the page for a status. It says nothing of the cause.
func ErrorPage(status int) []byte {
	advice := "Something went wrong on the server. Please try again later."
	switch status {
	case http.StatusNotFound:
		advice = "There is no page at this address."
	case http.StatusServiceUnavailable:
		advice = "The server is busy. Please try again in a moment."
	}
	return fmt.Appendf(nil, errorPage, status, http.StatusText(status), advice)
}
