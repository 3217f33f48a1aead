// Package hugepages has Linux supply the first part of the heap of `hvml run`
// in huge pages, where it does that only on request.
//
// A short run spends much of its time on page faults, and so does the start of
// the other packages. Go starts packages as soon as their imports allow, so this
// one does its work in an init, and imports next to nothing.
package hugepages
