package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// anyException is the name under which a handler takes every exception.
const anyException = "ANY"

// rescueOwn handles an exception from the element's own action, after which
// its other children do not run.
func (f *frame) rescueOwn(err error) error {
	if asJump(err) != nil {
		return err
	}
	_, err = f.rescue(-1, err)
	return err
}

// rescue offers an exception to the handlers among f's children. Failed is the index of the child that it
// came from, or -1 for the element's own action. It returns the index of the child after which to go on.
//
// A `catch` runs its children, and the element then goes on behind it. An `except` shows its template and
// ends the element. An `error` shows its template for a fatal error, which nothing stops.
func (f *frame) rescue(failed int, err error) (resume int, unhandled error) {
	end := len(f.elem.children)
	if !f.elem.handles {
		return end, err
	}
	e := exc.From(err)
	if exc.IsFatal(err) {
		if i := f.findHandler("error", failed, e.Name); i >= 0 {
			_ = f.showFailure(f.elem.children[i], e) // If this fails too, the first error is the one to report.
		}
		return end, err
	}
	name := f.nameToHandle(e.Name, exc.AliasOf(err))
	if i := f.findHandler("catch", failed, name); i >= 0 {
		err = f.runCatch(f.elem.children[i], e)
		if i < failed { // Going on behind this `catch` would run the failed child again.
			i = end
		}
		if isJumpTo(err, f) && !f.returns {
			err = nil
		}
		return i, err
	}
	if i := f.findHandler("except", failed, name); i >= 0 {
		err = f.showFailure(f.elem.children[i], e)
		f.branch.abandoned = true
	}
	return end, err
}

// nameToHandle chooses between an exception's own name and its alias, which may be empty. The alias counts
// only if one of f's handlers asks for it and none asks for the exception's own name.
func (f *frame) nameToHandle(own string, alias exc.Name) string {
	if alias == "" {
		return own
	}
	name := own
	for _, child := range f.elem.children {
		if !child.is(handler) || child.tag == "error" {
			continue
		}
		names := f.handledBy(child)
		if slices.Contains(names, own) {
			return own
		}
		if slices.Contains(names, string(alias)) {
			name = string(alias)
		}
	}
	return name
}

// findHandler returns the index of the child with that tag which handles the named exception, or -1. It
// looks behind the child that failed first, and then before it.
//
// The first `catch` that fits is taken. Templates are a table by name, as in $EXCEPT, so the one for this
// very exception is preferred to the one for any, whatever their order.
func (f *frame) findHandler(tag string, failed int, name string) int {
	children := f.elem.children
	general := -1
	for n := range children {
		i := (failed + 1 + n) % len(children)
		child := children[i]
		if !child.is(handler) || child.tag != tag {
			continue
		}
		names := f.handledBy(child)
		takesAny := slices.Contains(names, anyException) || slices.Contains(names, "*")
		if slices.Contains(names, name) || takesAny && tag == "catch" {
			return i
		}
		if takesAny && general < 0 {
			general = i
		}
	}
	return general
}

// handledBy returns the names of the exceptions that a handler takes.
func (f *frame) handledBy(handler *element) []string {
	names, _ := handler.forWhat.text(f)
	if strings.TrimSpace(names) == "" {
		return []string{anyException}
	}
	return strings.Fields(names)
}

// exceptionObject returns an exception as a handler sees it in `$?`.
func exceptionObject(e *value.Exception) *value.Object {
	object := value.NewObject(3)
	object.Set("name", value.String(e.Name))
	object.Set("info", value.String(e.Info))
	object.Set("messages", value.String(e.Info))
	return object
}

func (f *frame) runCatch(catch *element, e *value.Exception) (err error) {
	inner := f.co.push(catch, f)
	defer f.co.pop()
	inner.result = exceptionObject(e)
	if catch.in != nil {
		err = inner.moveTo(catch.in)
	}
	if err == nil {
		err = inner.runChildren()
	}
	if isJumpTo(err, inner) {
		return nil
	}
	return err
}

// showFailure appends the template of an `except` or `error` element.
func (f *frame) showFailure(handler *element, e *value.Exception) error {
	inner := f.co.push(handler, f)
	defer f.co.pop()
	t, err := inner.loadTemplate()
	if err != nil {
		return inner.raise(handler.place, err)
	}
	return inner.appendFailure(t, e)
}

// appendFailure fills a template with an exception, and appends it at f's position.
func (f *frame) appendFailure(t value.Value, e *value.Exception) error {
	f.result = exceptionObject(e)
	inner := f.co.push(f.elem, f) // In the template, `$?` is the result of the frame above.
	defer f.co.pop()
	// The exception's keys are variables there, but must not hide one of the program's, such as $name.
	keys := value.NewObject(0)
	for key, v := range exceptionObject(e).All() {
		owner, _ := f.findTemp(key)
		if owner == nil && f.findStatic(key) == nil {
			keys.Set(key, v)
		}
	}
	inner.setKeys(keys)
	v, err := inner.expanded(t)
	if err != nil {
		return err
	}
	return f.appendMarkup(v)
}

// registerHandlers makes the `except` and `error` templates of the head the
// coroutine's last resort, in $EXCEPT and $ERROR.
func (f *frame) registerHandlers() error {
	for _, child := range f.elem.children {
		if !child.is(handler) || child.tag == "catch" {
			continue
		}
		inner := f.co.push(child, f)
		t, err := inner.loadTemplate()
		err = inner.raise(child.place, err)
		f.co.pop()
		if err != nil {
			return err
		}
		for _, name := range f.handledBy(child) {
			f.co.ownObject(strings.ToUpper(child.tag)).Set(name, t)
		}
	}
	return nil
}

// lastResort shows the template in $EXCEPT or $ERROR for what nothing handled. It returns nil if that has
// dealt with the exception, and otherwise err.
func (co *coroutine) lastResort(err error) error {
	e := exc.From(err)
	fatal := exc.IsFatal(err)
	templates := co.objects["EXCEPT"]
	if fatal {
		templates = co.objects["ERROR"]
	}
	if templates == nil || co.document() == nil {
		return err
	}
	t, ok := templates.Get(e.Name)
	if alias := exc.AliasOf(err); !ok && alias != "" {
		t, ok = templates.Get(string(alias))
	}
	if !ok {
		t, ok = templates.Get(anyException)
	}
	if !ok {
		return err
	}
	f := co.push(co.program.root, nil)
	defer co.pop()
	f.pos = []*edom.Node{co.document().Section("body")}
	if f.appendFailure(t, e) != nil || fatal {
		return err
	}
	return nil
}
