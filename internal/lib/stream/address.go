package stream

import (
	"net"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// Address is where a socket is.
type Address struct {
	Network string // "tcp", "tcp4", "tcp6" or "unix"
	Name    string // "host:port", or the socket's path
	Path    string // what follows the port, for a protocol to use
}

func splitURI(uri string) (scheme, rest string, err error) {
	scheme, rest, _ = strings.Cut(uri, "://")
	if rest == "" {
		return "", "", exc.InvalidValue.New("%.80q is not a URI such as file://notes.txt or inet://localhost:8000", uri)
	}
	return strings.ToLower(scheme), rest, nil
}

// unescape undoes percent-encoding. Text that is not so encoded stays as it is.
func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// localPath returns the path that follows a URI's "://".
func localPath(rest string) string {
	path := unescape(rest)
	if drive := strings.TrimPrefix(path, "/"); filepath.VolumeName(drive) != "" {
		return drive
	}
	return path
}

// ParseAddress reads the URI of a socket.
func ParseAddress(uri string) (a Address, err error) {
	scheme, rest, err := splitURI(uri)
	if err != nil {
		return a, err
	}
	switch scheme {
	case "local", "unix":
		return Address{Network: "unix", Name: localPath(rest)}, nil
	case "inet", "tcp", "udp":
		a.Network = "tcp"
	case "inet4", "inetv4":
		a.Network = "tcp4"
	case "inet6", "inetv6":
		a.Network = "tcp6"
	default:
		return a, exc.InvalidValue.New(
			"%.40q is not a known scheme; a socket's is local, unix, inet, inet4, inet6 or tcp", scheme)
	}
	a.Name, a.Path, _ = strings.Cut(rest, "/")
	_, port, err := net.SplitHostPort(a.Name)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return a, exc.InvalidValue.New("%.80q is not a host and a port", a.Name)
	}
	return a, nil
}
