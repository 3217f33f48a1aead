// Package cluster is what a server needs of the others that serve its site.
package cluster

import (
	"context"
	"errors"
	"net"

	"github.com/hvml-live/hvml/internal/web/hub"
)

// Node is one server's place among them.
type Node interface {
	// The hub's topics and members span all nodes.
	hub.Hub
	// Name is new at each start, and can be put in a URL as it is.
	Name() string
	// Dial connects to the Listener of another node.
	Dial(ctx context.Context, name string) (net.Conn, error)
	Listener() net.Listener
}

// ErrGone is the error of Dial when the node is known to have stopped. After
// any other error it may still be there.
var ErrGone = errors.New("the node has gone")
