package main

import (
	"context"
	"errors"
	"io/fs"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/hvml-live/hvml/server"
	"github.com/hvml-live/hvml/templates"
)

// demo is the demo site, with each starter mounted below it as a site of its own.
type demo struct {
	base    string
	sites   map[string]site // by the first part of the path; "" is the demo itself
	scratch string          // the data folder, if it is to be removed
}

func (flags *serveFlags) openDemo(options server.Options) (_ site, err error) {
	d := &demo{base: path.Join("/", options.BasePath), sites: map[string]site{}}
	data := options.Interp.Permissions.Data
	if data == "" {
		d.scratch, err = os.MkdirTemp("", "hvml-demo-")
		if err != nil {
			return nil, fault{err}
		}
		data = d.scratch
	}
	folders := map[string]fs.FS{"": templates.Demo()}
	for _, name := range templates.StarterNames() {
		folders[name] = templates.Starter(name)
	}
	for name, files := range folders {
		options.BasePath = path.Join(d.base, name)
		options.Interp.Permissions.Data = filepath.Join(data, "demo", name)
		mounted, err := flags.open(files, options)
		if err != nil {
			return nil, errors.Join(err, d.Shutdown(context.Background()))
		}
		d.sites[name] = mounted
	}
	return d, nil
}

func (d *demo) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	within := strings.TrimPrefix(strings.TrimPrefix(r.URL.Path, d.base), "/")
	name, _, _ := strings.Cut(within, "/")
	if d.sites[name] == nil || name == "" {
		d.sites[""].ServeHTTP(w, r)
		return
	}
	r = r.Clone(r.Context()) // a proxy may have stripped the base path
	r.URL.Path = strings.TrimSuffix(d.base, "/") + "/" + within
	d.sites[name].ServeHTTP(w, r)
}

// Shutdown stops the sites at the same time, because they share one deadline.
func (d *demo) Shutdown(ctx context.Context) (err error) {
	results := make(chan error)
	for _, s := range d.sites {
		go func() { results <- s.Shutdown(ctx) }()
	}
	for range d.sites {
		err = errors.Join(err, <-results)
	}
	return errors.Join(err, os.RemoveAll(d.scratch))
}
