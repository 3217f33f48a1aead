// Package templates holds what is shipped in the binary: the demo site, the
// starters and the error page. Its API is not supported.
package templates

import (
	"embed"
	"fmt"
	"io/fs"
	"net/http"
)

//go:embed all:demo all:starters
var sites embed.FS

//go:embed error.html
var errorPage string

// Demo returns the demo site.
func Demo() fs.FS {
	demo, _ := fs.Sub(sites, "demo") // the name is valid
	return demo
}

// StarterNames lists the sites that `hvml new` can start from.
func StarterNames() (names []string) {
	entries, _ := sites.ReadDir("starters") // it is embedded
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// Starter returns the site with one of the [StarterNames].
func Starter(name string) fs.FS {
	starter, _ := fs.Sub(sites, "starters/"+name)
	return starter
}

// ErrorPage returns the page for a status. It says nothing of the cause.
func ErrorPage(status int) []byte {
	advice := "The server cannot answer this request."
	switch status {
	case http.StatusInternalServerError:
		advice = "Something went wrong on the server. Please try again later."
	case http.StatusNotFound:
		advice = "There is no page at this address."
	case http.StatusServiceUnavailable:
		advice = "The server is busy. Please try again in a moment."
	}
	return fmt.Appendf(nil, errorPage, status, http.StatusText(status), advice)
}
