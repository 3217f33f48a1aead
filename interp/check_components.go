package interp

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// A writtenUse is an element with a hyphen in its tag, as far as the source tells.
type writtenUse struct {
	at         place
	tag        string
	attributes []string
	slots      []string // that its content goes to
}

func (e *element) asWrittenUse() writtenUse {
	written := writtenUse{at: e.place, tag: e.page.name.Lower(), slots: keysOf(e.page.custom.content)}
	for _, a := range e.page.custom.attributes {
		written.attributes = append(written.attributes, a.name)
	}
	return written
}

// usesInMarkup finds the elements with a hyphen in a template.
func (c *compiler) usesInMarkup(t *syntax.Text) (found []writtenUse) {
	s := (&markup.Shape{Parts: t.Parts}).With(make([]markup.Hole, len(t.Holes)))
	fragment, err := edom.Parse(s, edom.NewHTML().Section("body"))
	if err != nil {
		return nil // It is reported when the template is used.
	}
	offset := t.Offset()
	var walk func(edom.Fragment)
	walk = func(fragment edom.Fragment) {
		for piece := range fragment.Pieces() {
			if piece.IsText() {
				continue
			}
			if name, _, err := piece.Element(); err == nil && name.IsCustom() {
				offset += max(strings.Index(c.source.Text[offset:], "<"+name.Lower()), 0)
				found = append(found, useOfPiece(place{c.source, offset}, name.Lower(), piece))
				offset = min(offset+1, len(c.source.Text))
			}
			walk(piece.Content())
		}
	}
	walk(fragment)
	return found
}

func useOfPiece(at place, tag string, piece edom.Piece) writtenUse {
	written := writtenUse{at: at, tag: tag, slots: keysOf(piece.Content().Slots())}
	for name := range piece.Attributes() {
		written.attributes = append(written.attributes, name)
	}
	return written
}

// mistakesIn compares a use with what the component takes.
func (c *component) mistakesIn(written writtenUse) (mistakes []error) {
	var variables []string
	for _, attribute := range written.attributes {
		name := c.variableFor(attribute)
		variables = append(variables, name)
		isUsed := slices.Contains(c.reads, name) || edom.IsGlobalAttribute(strings.ToLower(attribute))
		if !isUsed && !c.isOpaque && syntax.IsName(name) {
			hint := suggest.Hint(name, c.reads)
			mistakes = append(mistakes, exc.BadHVMLAttrName.New("<%s> has no attribute %q%s", c.name, attribute, hint))
		}
	}
	for _, needed := range c.required {
		if slices.Contains(variables, needed.name) {
			continue
		}
		// If it is nearly one that is given and read elsewhere, the mistake is the component's.
		rightOnes := slices.DeleteFunc(slices.Clone(variables), func(name string) bool {
			return !slices.Contains(c.reads, name)
		})
		const message = "<%s> needs the attribute %q, since %s reads $%[2]s%[4]s"
		hint := suggest.Hint(needed.name, rightOnes)
		mistakes = append(mistakes, exc.ArgumentMissed.New(message, c.name, needed.name, needed.readAt, hint))
	}
	for _, name := range slices.Sorted(slices.Values(written.slots)) {
		switch {
		case c.isOpaque || slices.Contains(c.slots, name):
		case name == "":
			const message = "<%s> has no <slot>, so this content is not shown"
			mistakes = append(mistakes, exc.EntityNotFound.New(message, c.name))
		default:
			hint := suggest.Hint(name, c.slots)
			mistakes = append(mistakes, exc.EntityNotFound.New("<%s> has no slot %q%s", c.name, name, hint))
		}
	}
	return mistakes
}

func misspeltComponent(tag, hint string) *value.Exception {
	return exc.From(exc.BadHVMLTag.New("there is no component <%s>%s", tag, hint))
}

// warnOfUnusedInput gives the findings of `hvml check` about a use while it runs.
func (u *use) warnOfUnusedInput(f *frame) {
	if !f.co.IsAdvising() {
		return
	}
	written := writtenUse{attributes: slices.Sorted(slices.Values(keysOf(u.attributes))), slots: keysOf(u.fragments)}
	if !u.isFromTemplate {
		written = f.elem.asWrittenUse()
	}
	for _, mistake := range u.component.mistakesIn(written) {
		f.warn(f.elem.place, "%s", exc.From(mistake).Info)
	}
}

// warnIfShared points to components when a group that has variables and observers is executed a second time.
// Outside a loop or a block, both runs have the same variables.
func (f *frame) warnIfShared(g *group) {
	if !f.co.IsAdvising() || f.co.drawing != nil {
		return
	}
	if g.executedBy == nil {
		g.executedBy = f.elem
		return
	}
	isDeclared := func(e *element) bool { return e.tag == "init" && e.at == nil && !e.has(temporarily) }
	observes := func(e *element) bool { return e.tag == "observe" }
	if g.elem.hasOutsideHandlers(isDeclared) && g.elem.hasOutsideHandlers(observes) {
		const message = "the group at %s has variables and observers, which this run may share with the one from %s; " +
			"for each to have its own, make it a component: a file such as %s/my-name.hvml"
		f.warn(f.elem.place, message, g.elem.place, g.executedBy.place, componentsFolder)
	}
}

// hasOutsideHandlers reports whether a verb that e runs itself passes a test.
func (e *element) hasOutsideHandlers(test func(*element) bool) bool {
	return slices.ContainsFunc(e.children, func(child *element) bool {
		isVerb := child.page == nil && !child.is(handler) && child.text == nil
		return isVerb && test(child) || !child.isDeclaration() && child.hasOutsideHandlers(test)
	})
}

// checkUses checks the elements of a source that are components, or look as if they were meant to be.
func (k *checker) checkUses(c *compiler, base string) {
	uses := c.templateUses
	for _, e := range c.customElements {
		uses = append(uses, e.asWrittenUse())
	}
	folders := k.componentFoldersFor(c.source.Name, base)
	for _, written := range uses {
		found, exists := k.componentIn(folders, written.tag, base)
		if found != nil {
			for _, mistake := range found.mistakesIn(written) {
				k.report(written.at.diagnose(mistake))
			}
		}
		if exists {
			continue
		}
		if hint := nearComponent(k.view, folders, written.tag); hint != "" {
			k.report(written.at.diagnose(misspeltComponent(written.tag, hint)))
		}
	}
}

// componentFoldersFor lists the folders of components in all the folders above a file, since the checker does not
// know where the site's root is.
func (k *checker) componentFoldersFor(name, base string) (folders []string) {
	if base == "" {
		base = filepath.Dir(name)
	}
	for dir := k.view.Abs(base); ; dir = filepath.Dir(dir) {
		if folder := filepath.Join(dir, componentsFolder); k.isFolder(folder) {
			folders = append(folders, folder)
		}
		if dir == filepath.Dir(dir) {
			return folders
		}
	}
}

// componentIn checks a component's file, if one of the folders has it. The component is nil if it does not compile.
func (k *checker) componentIn(folders []string, tag, base string) (found *component, exists bool) {
	for _, folder := range folders {
		path := filepath.Join(folder, tag+".hvml")
		info, err := k.view.Stat(path)
		if err != nil || !isComponentName(tag) {
			continue
		}
		if _, isChecked := k.components[path]; !isChecked {
			k.components[path] = nil // It may use itself.
			k.checkLoaded(place{source: &syntax.Source{}}, path, info, asComponent, base)
		}
		return k.components[path], true
	}
	return nil, false
}

func isComponentFile(name string) bool {
	return filepath.Base(filepath.Dir(name)) == componentsFolder && filepath.Ext(name) == ".hvml"
}

// noteComponent remembers a component that the checker has compiled, and checks its file's name.
func (k *checker) noteComponent(c *compiler) {
	if !c.damaged {
		k.components[k.view.Abs(c.source.Name)] = c.component
	}
	name := c.component.name
	if !isComponentName(name) || name != strings.ToLower(name) {
		const message = "a component's name is in lower case and has a hyphen, as in my-%s.hvml"
		k.report(c.component.root.diagnose(exc.BadName.New(message, strings.ToLower(name))))
	}
}
