// Package live connects a running program to one browser page: the first paint,
// numbered patches out, numbered events in, and resuming after a cut. The wire
// format is in docs/protocol.md. Use it through package server; its own API is
// not supported.
//
// A [Registry] starts a [Session] for each request, and the session is the
// program's renderer. It answers the request with the first paint (paint.go), and
// waits for the page to open a socket (socket.go, connection.go).
//
// From then on, the socket's reader decodes each event (message.go) and the inbox
// hands it to the program (inbox.go). Each change that the program makes is
// written down at once as an operation (patch.go, effect.go). When the turn ends,
// those go out as one batch, which is kept until it is acknowledged (outbox.go).
//
// A session outlives its sockets. After a cut, each side sends again what the
// other has not had. If too much has gathered, the browser gets a snapshot of the
// whole document instead.
package live
