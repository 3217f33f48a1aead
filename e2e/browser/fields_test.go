package browser

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/hvml-live/hvml/e2e/harness"
)

func TestAFieldShowsWhatWasSetInEitherOrder(t *testing.T) {
	t.Parallel()
	const options = `'<option>x</option><option class="y">y</option>'`
	cases := []struct{ field, one, other, want string }{
		{`<select id="F"><option>a</option></select>`, `at "attr.value" with "y"`, `with ` + options, "y"},
		{`<select id="F"></select>`, `at "attr.value" with "y"`, `to "append" with ` + options, "y"},
		{`<select id="F"><option>a</option><option>b</option></select>`, `at "attr.value" with "b"`, `to "prepend" with ` + options, "b"},
		{`<input id="F" type="range" />`, `at "attr.value" with "150"`, `at "attr.max" with "200"`, "150"},
		{`<input id="F" type="range" />`, `at "attr.value" with "-5"`, `at "attr.min" with "-10"`, "-5"},
		{`<input id="F" type="range" min="0" />`, `at "attr.value" with "0.5"`, `at "attr.step" with "0.5"`, "0.5"},
		{`<input id="F" type="number" />`, `at "attr.value" with "pear"`, `at "attr.type" with "text"`, "pear"},
	}
	var fields, updates, want []string
	for i, c := range cases {
		for order, changes := range [][2]string{{c.one, c.other}, {c.other, c.one}} {
			id := fmt.Sprintf("f%d-%d", i, order)
			fields = append(fields, strings.Replace(c.field, "F", id, 1))
			updates = append(updates, fmt.Sprintf(`<update on "#%s" %s /><update on "#%[1]s" %[3]s />`, id, changes[0], changes[1]))
			want = append(want, c.want)
		}
	}
	v := open(t, strings.Join(fields, "")+`<button>Set</button>
		<observe on "button" for "click">`+strings.Join(updates, "")+`</observe>`, good)
	v.Click("button")
	v.settle()
	v.want(`$$("input, select").map((el) => el.value).join()`, strings.Join(want, ","))
}

func TestAChoiceOutlastsItsOptions(t *testing.T) {
	t.Parallel()
	v := open(t, `<select><option>a</option><option>b</option></select>
		<button id="more">More</button><button id="again">Again</button><button id="other">Other</button>
		<button id="chosen">Chosen</button><button id="read">Read</button>
		<observe on "#more" for "click"><update on "select" with '<option>b</option><option>c</option>' /></observe>
		<observe on "#again" for "click" in "select"><clear on $@ /><option>x</option><option>y</option><option>b</option></observe>
		<observe on "#other" for "click"><update on "select" with '<option>p</option><option>q</option><option>r</option>' /></observe>
		<observe on "#chosen" for "click"><update on "select" with '<option>b</option><option selected>s</option>' /></observe>
		<observe on "#read" for "click"><update on "#log" at "attr.title" with $DOC.query('select').attr('value') /></observe>`, good)
	v.Type("select", "b")
	for _, step := range [][2]string{{"#more", "b"}, {"#again", "b"}, {"#other", "p"}, {"#chosen", "s"}} {
		v.Click(step[0])
		v.settle()
		v.Click("#read")
		v.settle()
		v.want(`$("select").value + $("#log").title`, step[1]+step[1])
	}
}

func TestTheProgramReadsWhatItsOwnChangesLeft(t *testing.T) {
	t.Parallel()
	v := prepare(t, `<textarea></textarea><input type="radio" name="r" id="x" /><input type="radio" name="r" id="y" />
		<button id="set">Set</button><button id="read">Read</button>
		<observe on "#set" for "click">
			<update on "textarea" at "textContent" with "new" /><update on "#x" at "attr.checked" with "" />
		</observe>
		<observe on "#read" for "click">
			<execute with $log on "$DOC.query('textarea').attr('value') $DOC.query('[checked]').count" />
		</observe>`, good).recordMessages().load()
	v.Type("textarea", "typed")
	v.Click("#y")
	v.Click("#set")
	v.settle()
	v.forceSnapshot()
	v.Click("#read")
	v.waitLog("new 1")
	v.want(`[$("textarea").value, $("#x").checked]`, `["new",true]`)
}

func TestHalfAValueIsClearedButNotByItsEcho(t *testing.T) {
	t.Parallel()
	v := open(t, `<input type="date" /><input type="number" /><button>Clear</button>`+echo+`
		<observe on "button" for "click"><update on "input" at "attr.value" with "" /></observe>`, good)
	const halfTyped = `$$("input").map((el) => el.validity.badInput)`
	v.Type("[type=date]", "03")
	v.Type("[type=number]", "-")
	v.Wait(`$("[type=number]").getAttribute("value")`, "")
	v.want(halfTyped, "[true,true]")
	v.Click("button")
	v.Wait(halfTyped, "[false,false]")
}

func TestARedrawDoesNotEraseHalfADate(t *testing.T) {
	t.Parallel()
	v := open(t, redrawn(`<input type="date" />`), good)
	v.proxy.Set(stalled)
	v.Eval(`$("main").dispatchEvent(new Event("redraw"))`)
	v.Type("input", "03"+kb.ArrowLeft)
	v.proxy.Set(good)
	v.settle()
	v.want(`$("input").validity.badInput`, "true")
}

const boundForm = `<init as "s" with { town: "Oban", on: false } />
	<form id="f">
		<input id="town" value &= $s.town /><input id="box" type="checkbox" checked &= $s.on />
		<select><option>a</option><option>b</option></select><button type="reset">Undo</button>
	</form><input id="outside" form="f" value="out" /><input id="stranger" />
	<button id="load">Load</button><button id="renew">Renew</button>
	<observe on "#town" for "input"><update on $s at ".town" with $STR.toupper($?.originValue) /></observe>
	<observe on "#box" for "change"><update on $s at ".on" with $?.details.checked /></observe>
	<observe on "#load" for "click"><update on $s at ".town" with "Mull" /></observe>
	<observe on "#renew" for "click">
		<request on "#f" to "reset" /><update on "#outside" at "attr.value" with "renewed" />
	</observe>
	<observe on "#f" for "reset"><execute with $log on $STR.join(
		$DOC.query('#town').attr('value'), $DOC.query('[checked]').count,
		$DOC.query('select').attr('value'), $DOC.query('#outside').attr('value')) /></observe>`

const formValues = `$$("#town, select, #outside, #stranger").map((el) => el.value).join() + $("#box").checked`

func TestTheProgramHearsOfAResetWithTheValuesThatItLeft(t *testing.T) {
	t.Parallel()
	v := open(t, boundForm, good)
	v.Click("#box")
	for _, field := range []string{"#town", "select", "#outside", "#stranger"} {
		v.Type(field, "b")
	}
	v.Wait(`$("#town").defaultValue`, "BOBAN")
	v.Click("[type=reset]")
	v.waitLog("Oban0aout")
	v.want(formValues, "Oban,a,out,bfalse")

	// A value that is no echo is the new default.
	v.Click("#load")
	v.settle()
	v.Type("#town", "x")
	v.settle()
	v.Click("[type=reset]")
	v.waitLog("Oban0aout|Mull0aout")
}

func TestAWriteAfterTheProgramsOwnResetHolds(t *testing.T) {
	t.Parallel()
	v := open(t, boundForm+`<button id="read">Read</button>
		<observe on "#read" for "click"><update on $@ at "textContent" with $DOC.query('#outside').attr('value') /></observe>`, lag)
	v.Type("#town", "x")
	v.Click("#renew")
	v.Wait(formValues, "Oban,a,renewed,false")
	v.Click("#read")
	v.WaitText("#read", "renewed")
}

func TestAFormUploadsTheFilesThatItOwns(t *testing.T) {
	t.Parallel()
	v := open(t, `<form id="f"><input type="file" name="doc" form="other" /><button>Send</button></form>
		<form id="other"></form><input type="file" name="doc" form="f" />
		<observe on "#f" for "submit"><execute with $log on $?.details.files.doc.name /></observe>`, good)
	files := harness.Site(t, map[string]string{"own.txt": "a", "other.txt": "b"})
	v.Do(chromedp.SetUploadFiles("[form=f]", []string{filepath.Join(files, "own.txt")}))
	v.Do(chromedp.SetUploadFiles("[form=other]", []string{filepath.Join(files, "other.txt")}))
	v.Click("button")
	v.waitLog("own.txt")
	v.Wait(`$$("input").map((el) => el.files.length)`, "[1,0]")
}
