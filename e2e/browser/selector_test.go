package browser

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/interp/value"
)

// statesPage has elements in every state that follows from attributes.
func statesPage() string {
	var page strings.Builder
	page.WriteString(`<!DOCTYPE html><meta charset="utf-8"><link rel="icon" href="data:,"><body>`)
	types := "text search url tel email password number date datetime-local month time week checkbox radio file " +
		"hidden range color submit image reset button unknown TEXT"
	for _, attrs := range []string{
		"", "required", "readonly", "disabled", "checked", `placeholder="p"`, `placeholder=""`,
		`placeholder="p" value="1"`,
	} {
		page.WriteString("<form>")
		for kind := range strings.FieldsSeq(types) {
			fmt.Fprintf(&page, `<input type="%s" %s>`, kind, attrs)
		}
		fmt.Fprintf(&page, `<select %[1]s><option>a<option selected>b</select><select %[1]s><option>a</select>
			<button %[1]s></button><p %[1]s></p></form>`, attrs)
	}
	page.WriteString(`
		<textarea></textarea><textarea required placeholder="p"></textarea>
		<textarea readonly placeholder="p">text</textarea>
		<fieldset disabled><legend><input></legend><input required><textarea></textarea></fieldset>
		<div contenteditable><p>a<b contenteditable="false"><i></i></b><u contenteditable="other"></u></p>
			<input readonly><input type="checkbox"><button></button><svg><g></g></svg></div>
		<p contenteditable="PLAINTEXT-ONLY"></p>
		<details open><summary>a</summary></details><details></details><dialog open></dialog><p open></p>
		<button form="late"></button><button></button><button form="none"></button>
		<form id="late"><button></button></form>
		<form><button type="button"></button><button form="late"></button><button type="RESET"></button>
			<button commandfor="late"></button><p><button type="other"></button></p><input type="submit"></form>
		<div dir="RTL"><p dir="other"><b dir="ltr"><i></i></b></p><input type="tel"><input><bdi>abc</bdi><bdi>1</bdi>
			<p dir="auto">12</p><svg dir="ltr"><g></g></svg></div>
		<p dir="auto">1. <b>שלום</b> abc</p><p dir="auto"><b dir="rtl">سلام</b><bdi>سلام</bdi>abc</p>
		<p dir="auto"><style>a {}</style><input value="abc"><textarea>abc</textarea>سلام</p>
		<input dir="auto" value="שלום"><textarea dir="auto">שלום</textarea><bdi>שלום</bdi>`)
	return page.String()
}

func TestPseudoClassesSelectAsInTheBrowser(t *testing.T) {
	page := statesPage()
	d, err := edom.ParseHTML(page)
	if err != nil {
		t.Fatal(err)
	}
	v := prepareSite(t, map[string]string{"states.html": page}, good)
	v.Go(v.proxy.URL + "/states.html")
	for _, text := range []string{
		":required", ":optional", ":read-only", ":read-write", ":placeholder-shown", ":default", ":open",
		":dir(ltr)", ":dir(rtl)", ":checked", ":enabled", ":disabled",
	} {
		selector, err := edom.ParseSelector(value.String(text))
		if err != nil {
			t.Fatal(err)
		}
		// One digit for each element.
		inBrowser := v.Eval(fmt.Sprintf(`[...document.querySelectorAll("body *")].map(e => +e.matches(%q)).join("")`, text))
		elements := slices.Collect(d.Section("body").Elements())
		if len(inBrowser) != len(elements) || !strings.Contains(inBrowser, "1") {
			t.Fatalf("%s: the browser answered %s for %d elements", text, inBrowser, len(elements))
		}
		for i, n := range elements {
			if got := selector.Matches(n, nil); got != (inBrowser[i] == '1') {
				t.Errorf("%s is %t for element %d, %.100s", text, got, i, new(edom.Serializer).Node(nil, n))
			}
		}
	}
}
