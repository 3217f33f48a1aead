package interp

import (
	"regexp"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// A customElement is what an element needs to be a component. Whether it is one shows only when it runs, so any
// element with a hyphen in its tag is compiled both ways.
type customElement struct {
	attributes []customAttribute
	// content has, by the name of a slot, an element whose children are those that go there.
	content map[string]*element
}

type customAttribute struct {
	attribute
	name       string
	forPage    edom.Attribute // with its text, if it is that
	isText     bool           // it goes to the page as it is written
	responsive bool           // it is written with `&=`
	written    *writtenData   // its form, if it is an array or object that is written out
}

// foreignElement chooses how the foreign element e runs, once its attributes and children have been compiled.
func (c *compiler) foreignElement(e *element, n *syntax.Element) {
	switch {
	case e.parent == nil: // It is the root of a component.
	case e.page.name.IsCustom():
		e.page.custom = &customElement{attributes: c.customAttributes(e, n), content: contentBySlot(e)}
		e.run = runCustom
		c.customElements = append(c.customElements, e)
	case e.tag == "slot":
		e.run = runSlotElement
		c.noteSlot(e)
	case e.tag == "style" && c.component != nil && !isInSVG(e):
		c.componentStyle(e, n)
	}
}

func (c *compiler) customAttributes(e *element, n *syntax.Element) (compiled []customAttribute) {
	for i, forPage := range e.page.attrs {
		written := n.Attr(forPage.Key)
		if forPage.Namespace != "" {
			written = n.Attr(forPage.Namespace)
		}
		a := customAttribute{name: written.Name, forPage: forPage, responsive: written.Operator == '&'}
		a.place = c.placeOf(written)
		computed := slices.IndexFunc(e.page.computed, func(other computedAttribute) bool { return other.index == i })
		a.isText = computed < 0 && (written.Data == nil || !edom.IsBooleanAttribute(forPage.Key))
		switch {
		case written.Data != nil:
			a.eval = c.expr(written.Data)
			a.written = writtenDataOf(written.Data)
		case written.Value == nil:
			a.eval = func(*frame) (value.Value, error) { return value.True, nil }
		case a.isText:
			a.eval = c.expr(written.Value)
		default:
			a.attribute = e.page.computed[computed].attribute
			a.written = writtenDataOf(written.Value)
		}
		compiled = append(compiled, a)
	}
	return compiled
}

// contentBySlot divides the children of a use. A verb goes to the slot of the first element that it builds.
func contentBySlot(e *element) map[string]*element {
	content := map[string]*element{}
	for _, child := range e.children {
		if child.isDeclaration() {
			continue
		}
		shown := child
		if child.page == nil {
			shown = child.firstForeign()
		}
		name := ""
		if shown != nil {
			name, _ = shown.page.constant("slot")
		}
		if content[name] == nil {
			// It stands in for e, and is e's child so that the variables declared in e are in sight.
			holder := *e
			holder.parent = e
			holder.children = nil
			holder.handles = false
			content[name] = &holder
		}
		content[name].children = append(content[name].children, child)
	}
	isVisible := func(child *element) bool { return !child.isBlankText() }
	if unnamed := content[""]; unnamed != nil && !slices.ContainsFunc(unnamed.children, isVisible) {
		delete(content, "")
	}
	return content
}

func (e *element) isBlankText() bool {
	return e.text != nil && len(e.text.Holes) == 0 && strings.TrimSpace(e.text.Parts[0]) == ""
}

func (c *compiler) noteSlot(e *element) {
	if c.component == nil {
		return
	}
	name, _ := e.page.constant("name")
	c.component.slots = append(c.component.slots, name)
	if slices.ContainsFunc(e.page.computed, func(a computedAttribute) bool { return a.name == "name" }) {
		c.component.isOpaque = true
	}
}

func isInSVG(e *element) bool {
	for e != nil && e.tag != "svg" {
		e = e.parent
	}
	return e != nil
}

func (c *compiler) componentStyle(e *element, n *syntax.Element) {
	sheet := ""
	hasExpression := len(e.page.computed) > 0
	for _, child := range e.children {
		sheet += child.text.Parts[0]
		hasExpression = hasExpression || len(child.text.Holes) > 0
	}
	if !hasExpression {
		e.page.scopedStyle = scopedStyle(c.component.name, sheet)
		e.run = runComponentStyle
		return
	}
	err := exc.NotAllowed.New(`a component's <style> is shared by all its uses, so it cannot have expressions; ` +
		`set a custom property instead, as in style="--size: $size"`)
	c.warn(n, err)
	e.run = func(*frame) error { return err }
}

// finishComponent lists the variables that a component reads, and those that it expects as attributes.
func (c *compiler) finishComponent(root *element) {
	found := c.component
	found.root = root
	found.isOpaque = found.isOpaque || c.names.computesNames || c.names.loadsGroups
	for _, read := range c.names.read {
		name := read.Name.Parts[0]
		if !slices.Contains(found.reads, name) {
			found.reads = append(found.reads, name)
		}
		_, isDeclared := c.names.declared[name]
		isAssigned := slices.Contains(c.names.assigned, name)
		isSupplied := isInCapitals(name) || name[0] == '_'
		if isDeclared || isAssigned || isSupplied || root.mayGetNames(read.serial) {
			continue
		}
		isListed := slices.ContainsFunc(found.required, func(a requiredAttribute) bool { return a.name == name })
		if !found.isOpaque && !isListed {
			found.required = append(found.required, requiredAttribute{name, c.placeOf(read)})
		}
	}
	found.defaults = map[string]*element{}
	for _, child := range root.children {
		if child.isPlainInit() && child.has(silently) && child.as.isConstant() {
			found.defaults[value.Stringify(child.as.constant)] = child
		}
	}
}

// customTag finds the tags with a hyphen in markup.
var customTag = regexp.MustCompile(`<([A-Za-z][A-Za-z0-9]*-[A-Za-z0-9-]*)`)

func hasCustomTag(parts []string) bool { return slices.ContainsFunc(parts, customTag.MatchString) }
