package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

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

// rescue handles an exception from child number failed. It returns the child
// after which to go on.
func (f *frame) rescue(failed int, err error) (resume int, unhandled error) {
	end := len(f.elem.children)
	if !f.elem.handles {
		return end, err
	}
	e := exc.From(err)
	if exc.IsFatal(err) {
		if i := f.findHandler("error", failed, e.Name); i >= 0 {
			_ = f.showFailure(f.elem.children[i], e) // the first error is the one to report
		}
		return end, err
	}
	if i := f.findHandler("catch", failed, e.Name); i >= 0 {
		err = f.runCatch(f.elem.children[i], e)
		if i < failed {
			i = end
		}
		if j := asJump(err); j != nil && j.target == f && !f.returns {
			err = nil
		}
		return i, err
	}
	if i := f.findHandler("except", failed, e.Name); i >= 0 {
		err, f.branch.abandoned = f.showFailure(f.elem.children[i], e), true
	}
	return end, err
}

// findHandler looks behind the child that failed, and then before it.
func (f *frame) findHandler(tag string, failed int, name string) int {
	children := f.elem.children
	for n := range children {
		i := (failed + 1 + n) % len(children)
		if children[i].is(handler) && children[i].tag == tag && slices.ContainsFunc(f.handledBy(children[i]), func(handled string) bool {
			return handled == name || handled == anyException || handled == "*"
		}) {
			return i
		}
	}
	return -1
}

func (f *frame) handledBy(handler *element) []string {
	if names, _ := handler.forWhat.text(f); strings.TrimSpace(names) != "" {
		return strings.Fields(names)
	}
	return []string{anyException}
}

func exceptionObject(e *value.Exception) value.Value {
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
	if j := asJump(err); j != nil && j.target == inner {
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

func (f *frame) appendFailure(t value.Value, e *value.Exception) error {
	f.result = exceptionObject(e)
	inner := f.co.push(f.elem, f)
	defer f.co.pop()
	v, err := inner.expanded(t)
	for i := 0; err == nil && i < len(f.pos); i++ {
		err = f.co.document().Insert(f.pos[i], edom.Append, v)
	}
	return err
}

// registerHandlers makes the `except` and `error` templates of the head the
// coroutine's last resort, in $EXCEPT and $ERROR.
func (f *frame) registerHandlers() error {
	for _, child := range f.elem.children {
		if child.tag != "except" && child.tag != "error" || !child.is(handler) {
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

// lastResort shows the template in $EXCEPT or $ERROR for what nothing handled.
func (co *coroutine) lastResort(err error) error {
	e, fatal, templates := exc.From(err), exc.IsFatal(err), co.objects["EXCEPT"]
	if fatal {
		templates = co.objects["ERROR"]
	}
	if templates == nil || co.document() == nil {
		return err
	}
	t, ok := templates.Get(e.Name)
	if !ok {
		t, ok = templates.Get(anyException)
		if !ok {
			return err
		}
	}
	f := co.push(co.program.root, nil)
	defer co.pop()
	f.pos = []*edom.Node{co.document().Section("body")}
	if f.appendFailure(t, e) != nil || fatal {
		return err
	}
	return nil
}
