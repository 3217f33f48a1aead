package main

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/plugin/nats"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/server"
)

// A site is what serve puts behind its port: one server, a node of a cluster, or the demo.
type site interface {
	http.Handler
	Shutdown(context.Context) error
}

// openFolder opens a folder for as long as the process lives.
func openFolder(dir string) (fs.FS, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	return host.FolderFS(root), nil
}

// openSite opens a folder, a single program, or with "" the demo.
func (flags *serveFlags) openSite(target string, options server.Options) (site, error) {
	if target == "" {
		return flags.openDemo(options)
	}
	info, err := os.Stat(target)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		options.Index = filepath.Base(target)
		target = filepath.Dir(target)
	}
	options.Interp.Permissions.SiteDir = target
	files, err := openFolder(target)
	if err != nil {
		return nil, err
	}
	s, err := flags.open(files, options)
	if _, inProgram := errors.AsType[*interp.Error](err); inProgram {
		err = fault{err}
	}
	return s, err
}

// open starts a server, as a node of a cluster if there is one.
func (flags *serveFlags) open(files fs.FS, options server.Options) (site, error) {
	if flags.nats == "" {
		return server.New(files, options)
	}
	// Sites under different paths, as the demo's are, have topics of their own.
	prefix := flags.natsPrefix
	if base := path.Join("/", options.BasePath); base != "/" {
		prefix += fmt.Sprintf(".%08x", crc32.ChecksumIEEE([]byte(base)))
	}
	node, err := nats.Join(nats.Config{URL: flags.nats, Prefix: prefix, Beat: time.Second, Log: options.Interp.Log})
	if err != nil {
		return nil, fmt.Errorf("--nats: %w", err)
	}
	options.Cluster = node
	s, err := server.New(files, options)
	if err != nil {
		return nil, errors.Join(err, node.Close())
	}
	return clustered{s, node}, nil
}

// clustered is a server that leaves its cluster when it shuts down.
type clustered struct {
	*server.Server
	node *nats.Node
}

func (c clustered) Shutdown(ctx context.Context) error {
	return errors.Join(c.Server.Shutdown(ctx), c.node.Close())
}
