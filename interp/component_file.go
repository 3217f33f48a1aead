package interp

import (
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lang/syntax"
)

// componentsFolder has a file NAME.hvml for each component.
const componentsFolder = "_components"

// A component is a compiled file of that folder. It never changes, so all sessions share it.
type component struct {
	name string
	root *element

	reads    []string            // the variables that it reads, in order
	required []requiredAttribute // those of them that only an attribute can supply
	defaults map[string]*element // by an attribute's name, the `init` of that name which says `silently`
	slots    []string            // the names of its slots
	isOpaque bool                // it computes names, or runs other files, so those lists may lack some
}

type requiredAttribute struct {
	name   string
	readAt place
}

// variableFor returns the name of the variable that an attribute sets. HTML ignores the case of an attribute's name,
// so that is taken from the component.
func (c *component) variableFor(attribute string) string {
	name := strings.ReplaceAll(attribute, "-", "_")
	if slices.Contains(c.reads, name) {
		return name
	}
	for _, read := range c.reads {
		if strings.EqualFold(read, name) && !isInCapitals(read) {
			return read
		}
	}
	return name
}

// foundComponent is the outcome of looking for a component. Both fields are nil if there is none.
type foundComponent struct {
	component *component
	err       error
}

// component returns the component for a tag, or nil. A coroutine looks for each only once.
func (co *coroutine) component(tag string) (*component, error) {
	r := co.needResponsive()
	found, isKnown := r.components[tag]
	if !isKnown {
		found.component, found.err = co.findComponent(tag)
		if r.components == nil {
			r.components = map[string]foundComponent{}
		}
		r.components[tag] = found
	}
	return found.component, found.err
}

// hasComponent is true for a file with mistakes too, so that they are reported when it is used.
func (co *coroutine) hasComponent(tag string) bool {
	c, err := co.component(tag)
	return c != nil || err != nil
}

func (r *runner) hasComponent(tag string) bool {
	return r.current != nil && r.current.hasComponent(tag)
}

// findComponent reads the file on the runner, without suspending the coroutine, since it may be in the middle of
// inserting markup. The files are the site's own, and small.
func (co *coroutine) findComponent(tag string) (*component, error) {
	view := co.runner.view
	if !isComponentName(tag) || co.document() == nil || co.document().IsXML() {
		return nil, nil
	}
	for _, folder := range componentFolders(view, co.launch.base) {
		path := filepath.Join(folder, tag+".hvml")
		name := path
		if relative, err := filepath.Rel(topFolder(view), path); err == nil && filepath.IsLocal(relative) {
			name = filepath.ToSlash(relative)
		}
		if tell := co.runner.session.config.Loading; tell != nil {
			tell(name) // also if it is not there, so that hot reload notices when it comes
		}
		info, err := view.Stat(path)
		if err != nil || !info.Mode().IsRegular() {
			continue
		}
		if reason := view.WhyNotAuthored(path); reason != "" {
			return nil, view.Refuse("%s %s, so it is not run as code", name, reason)
		}
		return co.loadComponent(path, name)
	}
	return nil, nil
}

// isComponentName leaves out the tags that could name a file in another folder, or on another drive.
func isComponentName(tag string) bool {
	return strings.Contains(tag, "-") && !strings.ContainsAny(tag, `/\:`) && filepath.IsLocal(tag)
}

// topFolder is the site's root or, if there is no site, the working folder.
func topFolder(view *host.View) string {
	if site := view.SiteDir(); site != "" {
		return site
	}
	return view.Dir()
}

// componentFolders lists where the components of a program in base may be: beside it, and beside each folder above
// it up to the top one.
func componentFolders(view *host.View, base string) (folders []string) {
	top := topFolder(view)
	if !filepath.IsAbs(base) && !strings.HasPrefix(base, string(filepath.Separator)) { // it is a URL
		base = top
	}
	relative, err := filepath.Rel(top, base)
	isBelowTop := err == nil && filepath.IsLocal(relative)
	for {
		folders = append(folders, filepath.Join(base, componentsFolder))
		if !isBelowTop || base == top || base == filepath.Dir(base) {
			return folders
		}
		base = filepath.Dir(base)
	}
}

func (co *coroutine) loadComponent(path, name string) (*component, error) {
	file, err := co.runner.view.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	source, err := io.ReadAll(io.LimitReader(file, int64(co.engine().limits.Source)+1))
	if err != nil {
		return nil, err
	}
	program, err := co.compileCached(cacheKey{asComponent, name}, source, syntax.ParseComponent)
	if err != nil {
		return nil, err
	}
	return program.component, nil
}

// nearComponent suggests the component that a tag may be a misspelling of, or returns "".
func nearComponent(view *host.View, folders []string, tag string) string {
	var names []string
	for _, folder := range folders {
		entries, _ := view.ReadDir(folder) // most sites have no such folder
		for _, entry := range entries {
			if name, ok := strings.CutSuffix(entry.Name(), ".hvml"); ok {
				names = append(names, name)
			}
		}
	}
	return suggest.Hint(tag, names)
}

// warnIfMisspelt is for an element with a hyphen that is no component.
func (f *frame) warnIfMisspelt() {
	if !f.co.IsAdvising() {
		return
	}
	view := f.co.runner.view
	if hint := nearComponent(view, componentFolders(view, f.co.launch.base), f.elem.tag); hint != "" {
		f.warn(f.elem.place, "%s", misspeltComponent(f.elem.tag, hint).Info)
	}
}
