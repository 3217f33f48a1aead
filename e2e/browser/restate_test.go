package browser

import (
	"strings"
	"testing"
)

func TestAResetGoesBackToWhatWasSaved(t *testing.T) {
	t.Parallel()
	const form = `<init as "s" with { name: "Ann" } />
		<form><input name="name" value &= $s.name /><button id="save">Save</button><button type="reset">Undo</button></form>
		<observe on "form" for "submit"><update on $s at ".name" with $?.details.data.name /></observe>`
	const storeTyping = `<observe on "input" for "input"><update on $s at ".name" with $?.originValue /></observe>`
	for name, c := range map[string]struct {
		program string
		isSlow  bool
	}{
		"at once":                {form, false},
		"with typing stored":     {form + storeTyping, false},
		"typing before it is in": {form, true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			v := open(t, c.program, good)
			if c.isSlow {
				v.proxy.Set(stalled)
			}
			v.Type("input", "Jo")
			v.Click("#save")
			if !c.isSlow {
				v.settle()
			}
			v.Type("input", "x")
			v.proxy.Set(good)
			v.settle()
			v.Click("[type=reset]")
			v.want(`$("input").value`, "JoAnn")
		})
	}
}

func TestWritingOpenAgainUndoesTheVisitorsChange(t *testing.T) {
	t.Parallel()
	const panels = `<details open &= $s.a><summary id="a">a</summary></details>
		<details open &= $s.b><summary id="b">b</summary></details>`
	for name, content := range map[string]string{
		"in the page": panels,
		"in a view":   `<test with (s.n >= 0) responsively>` + panels + `</test>`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			v := open(t, `<init as "s" with { a: false, b: true, n: 0 } /><main>`+content+`</main><button>Set</button>
				<observe on "main" for "redraw"><update on $s at ".n" with += 1 /></observe>
				<observe on "button" for "click">
					<update on $s at ".a" with false /><update on $s at ".b" with true />
				</observe>`, good)
			const opened = `$$("details").map((el) => el.open)`
			v.Click("#a")
			v.Click("#b")
			v.redraw()
			v.want(opened, "[true,false]")
			v.Click("button")
			v.Wait(opened, "[false,true]")
		})
	}
}

// The fields are shown by a responsive text, so no later event can bring their values.
func TestTheDocumentFollowsWhatTheProgramDoesToFields(t *testing.T) {
	t.Parallel()
	const fields = `<input id="text" value="old" /><input id="box" type="checkbox" /><textarea></textarea>
		<select><option>a</option><option>b</option></select>
		<input type="radio" name="r" id="x" checked /><input type="radio" name="r" id="y" />`
	const shown = `<p hvml:responsively>$DOC.query('#text').attr('value') $DOC.query('[checked]').count
		$DOC.query('textarea').attr('value') $DOC.query('select').attr('value')</p>`
	steps := [][2]string{
		{`<request on "#text" to "set:value" with "new" /><request on "textarea" to "set:value" with "t" noreturn />
			<request on "select" to "set:selectedIndex" with 1 />`, "new 1 t b"},
		{`<request on "#box" to "set:checked" with true />`, "new 2 t b"},
		{`<request on "#box" to "call:ELEMENT.previousSibling.value = 'far'" />`, "far 2 t b"},
		{`<request on "#text" to "set:value" with "lost" noreturn /><update on "#text" at "attr.value" with "last" />`,
			"last 2 t b"},
		{`<update on "textarea" at "textContent" with "u" /><update on "select" with '<option>c</option>' />
			<update on "#y" at "attr.checked" with "" />`, "last 2 u c"},
	}
	var buttons strings.Builder
	for i, step := range steps {
		id := string(rune('k' + i))
		buttons.WriteString(`<button id="` + id + `">Go</button><observe on "#` + id + `" for "click">` + step[0] + `</observe>`)
	}
	v := open(t, fields+shown+buttons.String(), good)
	for i, step := range steps {
		v.Click("#" + string(rune('k'+i)))
		v.Wait(`$("p").innerText`, step[1])
	}
}

func TestARequestNamesTheMethodThatIsMissing(t *testing.T) {
	t.Parallel()
	v := open(t, `<input /><observe on "input" for "click">
		<request on "input" to "fcous"><catch for "RequestFailed"><execute with $log on $?.info /></catch></request>
	</observe>`, good)
	v.Click("input")
	v.Wait(logText+`.includes('<input> has no method "fcous"')`, "true")
}
