package interp

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/host/fetch"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// Check returns the mistakes that show without running, in order of file and
// line. It reads files, the files that they load by a constant name and, in
// folders, whatever ends in ".hvml" or has one of [Options.Compilers]. It runs
// nothing and uses no network. The error is for paths that cannot be read.
//
// A finding whose Name is "Note" is about something that the specification
// forbids, but that runs as it is meant to.
func (e *Engine) Check(paths ...string) ([]*Error, error) {
	k := &checker{
		engine:   e,
		view:     e.host.NewView(""),
		done:     map[fileUse]bool{},
		loaded:   map[string]bool{},
		declared: map[string]bool{},

		components: map[string]*component{},
	}
	for _, path := range paths {
		k.isSite = k.isFolder(path)
		k.checkPath(filepath.Clean(path), false)
	}
	// Only now is it known which fragments a program loads.
	// Those that are surely fragments come first, because they may load the others.
	for _, mayBePage := range []bool{false, true} {
		for _, f := range k.fragments {
			if f.mayBePage == mayBePage && !k.loaded[k.view.Abs(f.name)] {
				k.checkFile(f.name, f.body, k.roleOf(f), "")
			}
		}
	}
	for _, unknown := range k.unknown {
		if !k.declared[unknown.name] {
			k.mistakes = append(k.mistakes, unknown.mistake)
		}
	}
	slices.SortStableFunc(k.mistakes, compareErrors)
	// A file that is loaded in two ways may have been reported twice.
	isSameMistake := func(a, b *Error) bool { return a.Error() == b.Error() }
	return slices.CompactFunc(k.mistakes, isSameMistake), errors.Join(k.failures...)
}

func compareErrors(a, b *Error) int {
	return cmp.Or(
		cmp.Compare(a.File, b.File),
		cmp.Compare(a.Line, b.Line),
		cmp.Compare(a.Column, b.Column),
		cmp.Compare(a.Info, b.Info),
	)
}

// A checker is the state of one call of [Engine.Check].
type checker struct {
	engine     *Engine
	view       *host.View
	done       map[fileUse]bool
	loaded     map[string]bool       // the absolute paths of the files that another file loads
	fragments  []looseFragment       // kept until it is known whether anything loads them
	declared   map[string]bool       // the variables of all fragments
	unknown    []unknownName         // mistakes, unless the name turns out to be in declared
	components map[string]*component // by absolute path; nil if the file has syntax errors
	mistakes   []*Error
	failures   []error // paths that could not be read

	isSite       bool // the path being checked is a folder, and not a file such as `hvml run` takes
	hasPrograms  bool // a file with an `hvml` element has been found
	loadsUnknown bool // some element loads code from a file that the checker cannot name
}

// A fileUse is one way in which a file is loaded. A file is checked once for each. The base is part
// of it because a fragment's URLs start from the folder of the program that runs it.
type fileUse struct {
	path, base string
	role       role
}

// A looseFragment is a file without an `hvml` element that was asked for by name or found in a
// folder. It is checked by itself if nothing is seen to load it.
type looseFragment struct {
	name      string
	body      []byte
	mayBePage bool // a site would serve it as one
}

// roleOf takes a file for a page that lacks its `hvml` element only if no program can be loading it.
func (k *checker) roleOf(f looseFragment) role {
	if isComponentFile(k.view.Abs(f.name)) {
		return asComponent
	}
	if f.mayBePage && k.hasPrograms && !k.loadsUnknown {
		return asProgram
	}
	return asFragment
}

func (k *checker) checkPath(name string, inFolder bool) {
	if k.isFolder(name) {
		k.checkFolder(name)
		return
	}
	body, err := k.read(name)
	if err != nil {
		k.failures = append(k.failures, errors.New(exc.From(err).Info))
		return
	}
	if isComponentFile(k.view.Abs(name)) {
		k.fragments = append(k.fragments, looseFragment{name: name, body: body})
		return
	}
	if k.compilerFor(name, body) != nil || !k.isFragment(name, body) {
		k.hasPrograms = true
		k.checkFile(name, body, asProgram, "")
		return
	}
	// In a site, only a name that starts with "_" keeps a file from being a page.
	mayBePage := inFolder && !strings.Contains("/"+filepath.ToSlash(name), "/_")
	k.fragments = append(k.fragments, looseFragment{name, body, mayBePage})
}

func (k *checker) checkFolder(dir string) {
	entries, err := k.view.ReadDir(dir)
	if err != nil {
		k.failures = append(k.failures, err)
	}
	for _, entry := range entries {
		name := filepath.Join(dir, entry.Name())
		if strings.HasPrefix(entry.Name(), ".") || entry.Name() == "node_modules" {
			continue
		}
		isSource := filepath.Ext(name) == ".hvml" || k.compilerFor(name, nil) != nil
		if entry.IsDir() {
			k.checkFolder(name)
		} else if isSource && !k.isFolder(name) { // A link to a folder could lead in a circle.
			k.checkPath(name, true)
		}
	}
}

// isFolder reports whether name is a folder, or a link to one.
func (k *checker) isFolder(name string) bool {
	info, err := k.view.Stat(name)
	return err == nil && info.IsDir()
}

// read reads a file as a program would load it, under the same permissions and limit.
func (k *checker) read(name string) ([]byte, error) {
	escaped := strings.NewReplacer("%", "%25", "?", "%3F", "#", "%23").Replace(filepath.ToSlash(k.view.Abs(name)))
	prepared, err := fetch.Prepare(fetch.Request{URL: "file://" + escaped, MaxSize: int64(k.engine.limits.Source)})
	if err != nil {
		return nil, err
	}
	r, err := prepared.Do(context.Background(), k.view)
	if err != nil {
		return nil, err
	}
	return r.Body, nil
}

func (k *checker) compilerFor(name string, body []byte) value.Compiler {
	return forFile(k.engine.options.Compilers, name, fetch.MediaType(name, body))
}

func (k *checker) isFragment(name string, body []byte) bool {
	source, err := k.engine.decode(name, body)
	if err != nil {
		return false
	}
	document, _ := syntax.ParseFragment(source, k.engine.limits.Nesting)
	return !slices.ContainsFunc(document.Root.Children, func(n syntax.Node) bool {
		e, ok := n.(*syntax.Element)
		return ok && e.Tag == "hvml"
	})
}

// report takes an [*Error], or several that are joined.
func (k *checker) report(err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, one := range joined.Unwrap() {
			k.report(one)
		}
	} else if mistake, ok := errors.AsType[*Error](err); ok {
		k.mistakes = append(k.mistakes, mistake)
	} else if err != nil {
		k.failures = append(k.failures, err)
	}
}

// checkFile checks a file, and what it loads. The base is the folder of the program that loads it, or "".
func (k *checker) checkFile(name string, body []byte, as role, base string) {
	if as == asProgram {
		base = filepath.Dir(name)
	}
	use := fileUse{k.view.Abs(name), base, as}
	if k.done[use] {
		return
	}
	k.done[use] = true
	e := k.engine
	compile := k.compilerFor(name, body)
	if compile != nil && (as == asProgram || as == asValue) {
		_, err := e.compileScript(compile, name, body)
		k.report(err)
		return
	}
	// Of the files that are loaded as values, only JSON can have expressions in it.
	mediaType := fetch.MediaType(name, body)
	isReadAsJSON := mediaType == "application/json" && forFile(e.options.Loaders, name, mediaType) == nil
	if as == asRaw || as == asValue && !isReadAsJSON {
		return
	}
	source, err := e.decode(name, body)
	if err != nil {
		k.report(err)
		return
	}
	c := e.newCompiler(source)
	c.findsUses = true
	if as == asProgram || as == asFragment || as == asComponent {
		k.checkElements(c, as, base)
	} else if mistake := checkExpression(c, as); mistake != nil {
		k.report(syntaxErrors(mistake))
	} else {
		c.checkMethods()
	}
	k.checkUses(c, base)
	k.mistakes = append(k.mistakes, c.warnings...)
	k.unknown = append(k.unknown, c.unlessDeclared...)
	if as == asFragment {
		for name := range c.names.declared {
			k.declared[name] = true
		}
	}
}

// checkExpression compiles a file that is one template or one piece of data.
func checkExpression(c *compiler, as role) *syntax.Error {
	if as == asTemplate || as == asPlainTemplate {
		_, mistake := c.templateFile(as == asPlainTemplate)
		return mistake
	}
	if _, err := syntax.ParseData(c.source.Text); err == nil && as == asValue {
		return nil
	}
	data, mistake := syntax.ParseExpression(c.source, c.engine.limits.Nesting)
	if mistake == nil {
		c.expr(data)
	}
	return mistake
}

// checkElements compiles a program or a fragment. After a syntax error it goes on with what could
// be parsed, so that the author learns of all the mistakes at once.
func (k *checker) checkElements(c *compiler, as role, base string) {
	parse := syntax.Parse
	switch as {
	case asFragment:
		parse = syntax.ParseFragment
	case asComponent:
		parse = syntax.ParseComponent
	}
	document, mistakes := parse(c.source, k.engine.limits.Nesting)
	k.report(syntaxErrors(mistakes...))
	c.damaged = len(mistakes) > 0
	root := c.document(document)
	if as == asComponent {
		k.noteComponent(c)
	}
	k.noteUnknownLoads(root, c.names.movesBase)
	if !c.names.movesBase {
		k.followLoads(root, base)
	}
}

// noteUnknownLoads looks for a group or template whose file has a computed name, or starts at a computed base.
func (k *checker) noteUnknownLoads(e *element, movesBase bool) {
	if loadsFragment(e) && (movesBase || !e.from.isConstant()) {
		k.loadsUnknown = true
	}
	for _, child := range e.children {
		k.noteUnknownLoads(child, movesBase)
	}
}

func loadsFragment(e *element) bool {
	return e.from != nil && (e.tag == "define" || e.tag == "archetype" || e.is(handler))
}

// followLoads checks the files that e and its descendants load by a constant name.
func (k *checker) followLoads(e *element, base string) {
	if url, as := loadedBy(e); url != "" {
		k.follow(e, e.from.place, url, as, base)
	}
	if e.by.isConstant() && e.by.rule != nil && e.by.rule.prefix == "FUNC" {
		text := ruleText(value.Stringify(e.by.constant))
		run, _, err := k.engine.external("FUNC", text)
		if run == nil && err == nil { // The rule is "FUNC: name@file".
			_, url, _ := strings.Cut(text, "@")
			k.follow(e, e.by.place, url, asValue, base)
		}
	}
	for _, child := range e.children {
		k.followLoads(child, base)
	}
}

// loadedBy returns the constant URL that an element loads, or "".
func loadedBy(e *element) (url string, as role) {
	mayNameModule := e.via != nil && (e.via.constant == nil || value.Stringify(e.via.constant) == "LOAD")
	if !e.from.isConstant() || mayNameModule {
		return "", asRaw
	}
	url, _, _ = strings.Cut(value.Stringify(e.from.constant), "#")
	switch {
	case e.tag == "load":
		return url, asProgram
	case e.tag == "define":
		return url, asFragment
	case e.has(raw):
		return url, asRaw
	case e.tag == "archedata":
		return url, asParameterizedData
	case e.isPlainTemplate():
		return url, asPlainTemplate
	case e.tag == "archetype" || e.is(handler):
		return url, asTemplate
	}
	return url, asValue
}

// follow checks the file that e loads from url, or reports that there is none.
func (k *checker) follow(e *element, at place, url string, as role, base string) {
	prepared, err := fetch.Prepare(fetch.Request{URL: url, Base: cmp.Or(base, filepath.Dir(at.source.Name))})
	if err != nil {
		k.report(at.diagnose(err))
		return
	}
	paths := prepared.Files(k.view)
	if len(paths) == 0 {
		return // The URL names something on the network.
	}
	// The checker does not know where the site's root is, nor which program runs a loose fragment.
	// In those cases it accepts a file that the URL names from any folder above.
	if strings.HasPrefix(url, "/") || base == "" {
		paths = append(paths, k.above(at.source.Name, url)...)
	}
	if !k.isSite { // `hvml run` looks in the working directory too
		if fromHere, err := fetch.Prepare(fetch.Request{URL: url}); err == nil {
			paths = append(paths, fromHere.Files(k.view)...)
		}
	}
	for _, path := range paths {
		info, err := k.view.Stat(path)
		if err == nil && !info.IsDir() {
			k.checkLoaded(at, path, info, as, base)
			return
		}
	}
	if !copesWithoutFile(e) {
		k.report(at.diagnose(exc.EntityNotFound.New("there is no file %.200q%s", url, k.nearFile(paths[0]))))
	} else if loadsFragment(e) { // it may mean a file that is here, by a path that starts elsewhere
		k.loadsUnknown = true
	}
}

// above lists what a URL names from each folder that a file is in, innermost first.
func (k *checker) above(name, url string) (paths []string) {
	for dir := k.view.Abs(name); dir != filepath.Dir(dir); {
		dir = filepath.Dir(dir)
		prepared, err := fetch.Prepare(fetch.Request{URL: strings.TrimLeft(url, "/"), Base: dir})
		if err == nil {
			paths = append(paths, prepared.Files(k.view)...)
		}
	}
	return paths
}

func (k *checker) checkLoaded(at place, path string, info fs.FileInfo, as role, base string) {
	// The name is relative if that of the file that loads it is.
	name := path
	if relative, err := filepath.Rel(k.view.Dir(), path); err == nil && !filepath.IsAbs(at.source.Name) {
		name = relative
	}
	k.loaded[path] = true
	if !info.Mode().IsRegular() { // reading a pipe or a device could wait for ever
		return
	}
	body, err := k.read(name)
	if err != nil {
		k.report(at.diagnose(err))
		return
	}
	k.checkFile(name, body, as, base)
}

// copesWithoutFile reports whether an element has content to fall back on, or expects an exception.
func copesWithoutFile(e *element) bool {
	return e.has(silently) || e.handles || e.content != nil || e.tag == "define" && len(e.children) > 0
}

// nearFile suggests a file in the same folder, for the message about a missing one.
func (k *checker) nearFile(path string) string {
	entries, _ := k.view.ReadDir(filepath.Dir(path))
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return suggest.Hint(filepath.Base(path), names)
}
