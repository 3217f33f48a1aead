package browser

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/hvml-live/hvml/e2e/harness"
)

// editor makes the edits that an event lists, and then prints its document.
const editor = `<init as "state" with { text: "" } />
	<main><div id="root"></div><p id="mixed" hvml:responsively>a $state.text<b data-k="0"></b>$state.text</p></main>
	<observe on "#mark" for "edit">
		<init as "batch" with $?.details.detail temp />
		<iterate on $batch.edits>
			<init as "edit" with $? temp />
			<init as "target" with $DOC.query($edit.on) temp />
			<test on $edit.tag>
				<match for "AS 'markup'"><update on $target to $edit.to with $_PAGE.html($edit.with) /></match>
				<match for "AS 'update'"><update on $target to $edit.to at $edit.at with $edit.with /></match>
				<match for "AS 'erase'"><erase on $target /></match>
				<match for "AS 'erase at'"><erase on $target at $edit.at /></match>
				<match for "AS 'clear'"><clear on $target /></match>
				<match for "AS 'state'"><update on $state at ".text" with $edit.with /></match>
			</test>
		</iterate>
		<update on "#mark" at "textContent" with $batch.name />
		<request on "#mark" to "get:id" />
		<inherit>$STREAM.stdout.writelines([$DOC.serialize('compact'), "end of $batch.name"])</inherit>
	</observe>`

// serialize writes the browser's main element as the server would, but with
// sorted attributes. It marks what markup cannot show: a wrong namespace, and a
// field that does not show its attributes.
const serialize = `(function write(node, space) {
	const escape = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
	if (node instanceof Text) return escape(node.data);
	const tag = node.localName, own = {svg: "svg", math: "MathML"}[tag] ?? space;
	if (!node.namespaceURI.endsWith(own)) return "WRONG NAMESPACE";
	const attributes = [...node.attributes].map((a) => " " + a.name + '="' + escape(a.value).replaceAll('"', "&quot;") + '"');
	const start = "<" + tag + attributes.sort().join("") + ">";
	if (node instanceof HTMLInputElement) return node.value === node.defaultValue && node.checked === node.defaultChecked ? start : "STALE FIELD";
	if (node instanceof HTMLBRElement) return start;
	if (node instanceof HTMLTextAreaElement) return start + escape(node.textContent) + "</textarea>";
	const inner = {"svg foreignobject": "xhtml", "MathML mi": "xhtml"}[own + " " + tag.toLowerCase()] ?? own;
	return start + [...(node instanceof HTMLTemplateElement ? node.content : node).childNodes].map((child) => write(child, inner)).join("") + "</" + tag + ">";
})($("main"), "xhtml")`

const listKeys = `(function keys(root) {
	return [...root.querySelectorAll("[data-k]")].flatMap((el) => [+el.dataset.k, ...(el instanceof HTMLTemplateElement ? keys(el.content) : [])]);
})(document)`

type edit struct {
	Tag  string `json:"tag"`
	On   string `json:"on"`
	To   string `json:"to"`
	At   string `json:"at"`
	With string `json:"with"`
}

// A dice makes random edits. Each element has a key to aim at, which plays no
// part in the renderer's choice of elements to reuse.
type dice struct {
	*rand.Rand
	keys []int
	made int
}

func (d *dice) pick(choices ...string) string { return choices[d.IntN(len(choices))] }

func (d *dice) text() string {
	return d.pick("", " ", "pear", `"quoted" & 'not'`, "<b>1 > 0</b>", "漢字🍐", `\$x`, "&amp;", strconv.Itoa(d.IntN(100)))
}

func (d *dice) markup(depth int) (markup string) {
	for range d.IntN(3) + min(depth, 1) {
		if depth == 0 || d.IntN(4) == 0 {
			markup += d.pick("word", " ", "a &lt; b")
			continue
		}
		d.made++
		d.keys = append(d.keys, d.made)
		attributes := fmt.Sprintf(` data-k="%d"`, d.made) + d.pick("", "", ` id="twin"`, ` class="a b"`, ` name="n" title="t"`, " open")
		shape := d.pick("<div@>…</div>", "<p@>…</p>", "<span@>…</span>", "<a@>…</a>", "<ul><li@>…</li></ul>", "<form@>…</form>",
			"<details@>…</details>", "<table@><tr><td>…</td></tr></table>", "<tr@><td>…</td></tr>", "<template@>…</template>",
			"<br@>", `<input@ value="v">`, "<textarea@>x</textarea>", "<select@><option>o</option></select>",
			`<svg@ viewBox="0 0 9 9"><foreignObject>…</foreignObject></svg>`, "<svg><g@></g></svg>", "<math><mi@>x</mi></math>")
		markup += strings.Replace(strings.Replace(shape, "@", attributes, 1), "…", d.markup(depth-1), 1)
	}
	return markup
}

func (d *dice) edit() edit {
	on := fmt.Sprintf(`[data-k="%d"]`, d.keys[d.IntN(len(d.keys))])
	place := d.pick("append", "prepend", "insertBefore", "insertAfter", "displace")
	attribute := d.pick("attr.class", "attr.title", "attr.id", "attr.value", "attr.checked", "attr.open", "attr.viewBox", "attr.xlink:href", "style.color")
	roll := d.IntN(20)
	switch {
	case len(d.keys) > 150 && roll < 8, roll < 2:
		return edit{Tag: d.pick("erase", "clear"), On: on}
	case roll < 3:
		return edit{Tag: "markup", On: d.pick("#root", "#root", "#mixed"), To: d.pick("append", "prepend"), With: d.markup(3)}
	case roll < 10:
		return edit{Tag: "markup", On: on, To: place, With: d.markup(2)}
	case roll < 13:
		return edit{Tag: "update", On: on, To: place, At: "textContent", With: d.text()}
	case roll < 17:
		return edit{Tag: "update", On: on, To: "displace", At: attribute, With: d.text()}
	case roll < 19:
		return edit{Tag: "erase at", On: on, At: attribute}
	}
	return edit{Tag: "state", On: "main", With: d.text()}
}

// printedMain waits for the eDOM's main element after a batch, and sorts its attributes.
func (v *visit) printedMain(batch string) string {
	v.t.Helper()
	v.server.WaitLog(v.t, "end of "+batch+"\n")
	return sortedMain(v.server.Log())
}

// sortedMain returns the last main element in a text, with sorted attributes.
func sortedMain(log string) string {
	main := log[strings.LastIndex(log, "<main>") : strings.LastIndex(log, "</main>")+len("</main>")]
	// An svg that is put directly in a math is parsed as MathML, and so in lower case. The browser gets SVG's names.
	main = strings.ReplaceAll(main, "foreignobject>", "foreignObject>")
	main = regexp.MustCompile(`(<svg [^>]*)viewbox=`).ReplaceAllString(main, "${1}viewBox=")
	attribute := regexp.MustCompile(` [^ =]+="[^"]*"`)
	return regexp.MustCompile(`<\w+ [^>]*>`).ReplaceAllStringFunc(main, func(tag string) string {
		return tag[:strings.IndexByte(tag, ' ')] + strings.Join(slices.Sorted(slices.Values(attribute.FindAllString(tag, -1))), "") + ">"
	})
}

func TestTheDOMEqualsTheEDOMAfterRandomEditsAndCuts(t *testing.T) {
	t.Parallel()
	const batches, editsInBatch = 50, 60
	// With the small backlog, some batches give way to a snapshot.
	for seed, backlog := range []string{"1MiB", "3KiB"} {
		t.Run(fmt.Sprintf("seed %d, backlog %s", seed, backlog), func(t *testing.T) {
			t.Parallel()
			v := prepare(t, editor, harness.Faults{Lag: 4 * time.Millisecond}, "--max-backlog", backlog).recordMessages().load()
			d := &dice{Rand: rand.New(rand.NewPCG(uint64(seed), 0))}
			for batch := range batches {
				if err := json.Unmarshal([]byte(v.Eval(listKeys)), &d.keys); err != nil {
					t.Fatal(err)
				}
				d.keys = append(d.keys, 0)
				edits := make([]edit, editsInBatch)
				for i := range edits {
					edits[i] = d.edit()
				}
				listed, _ := json.Marshal(edits)
				name := "batch " + strconv.Itoa(batch)
				v.Eval(fmt.Sprintf(`$("#mark").dispatchEvent(new CustomEvent("edit", {detail: {name: %q, edits: %s}}))`, name, listed))
				if d.IntN(4) == 0 {
					time.Sleep(time.Duration(d.IntN(8)) * time.Millisecond) // to cut at different points
					v.proxy.Cut()
					v.Eval(`dispatchEvent(new Event("online"))`)
				}
				want := v.printedMain(name)
				if got := v.Eval(serialize); got != want {
					t.Fatalf("after %s, %s\nthe edits: %s", name, difference(got, want), listed)
				}
			}
			// A snapshot would hide a patch that went wrong, so one run must have none.
			if backlog == "1MiB" {
				v.want(`[`+snapshots+`, got.flatMap((m) => JSON.parse(m).slice(2)).length > 2000]`, "[0,true]")
			} else {
				v.want(fmt.Sprintf(`(count => count > 10 && count < %d || count)(%s)`, batches-10, snapshots), "true")
			}
			v.wantLoads(1)
		})
	}
}

func difference(got, want string) string {
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	at = max(at-200, 0)
	return fmt.Sprintf("the documents differ:\n  browser %.400s\n  server  %.400s", got[at:], want[at:])
}
