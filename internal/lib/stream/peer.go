package stream

import (
	"net"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// SplitAddress returns a socket address's host or path, and its port. Each is
// null if there is none.
func SplitAddress(address net.Addr) (name, port value.Value) {
	switch a := address.(type) {
	case *net.TCPAddr:
		return value.String(a.IP.String()), value.LongInt(a.Port)
	case *net.UDPAddr:
		return value.String(a.IP.String()), value.LongInt(a.Port)
	case *net.UnixAddr:
		if a != nil && a.Name != "" && a.Name != "@" {
			return value.String(a.Name), value.Null
		}
	}
	return value.Null, value.Null
}

// peerMethods are the rows of an entity that is connected to peer(c).
func peerMethods(peer func(c *lib.Call) net.Addr) []lib.Method {
	return []lib.Method{
		{
			Name:    "peerAddr",
			Aliases: []string{"peer_addr"},
			Returns: "string|null",
			Doc:     "The IP address or path at the other end of a socket.",
			Func: func(c *lib.Call) (value.Value, error) {
				name, _ := SplitAddress(peer(c))
				return name, nil
			},
		},
		{
			Name:    "peerPort",
			Aliases: []string{"peer_port"},
			Returns: "string|null",
			Doc:     "The port at the other end of an internet socket.",
			Func: func(c *lib.Call) (value.Value, error) {
				if _, port := SplitAddress(peer(c)); port != value.Null {
					return value.String(value.Stringify(port)), nil
				}
				return value.Null, nil
			},
		},
	}
}
