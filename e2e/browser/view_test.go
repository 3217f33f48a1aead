package browser

import (
	"strconv"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

// lastOps is the operations of the latest batch that has any.
const lastOps = `JSON.stringify(got.map((m) => JSON.parse(m).slice(2)).findLast((ops) => ops.length).map((op) => op[0]))`

func TestASmallChangeToALongListSendsLittle(t *testing.T) {
	t.Parallel()
	v := prepare(t, `<init as "rows" with [] />
		<iterate on 0 by "ADD: LT 1000 BY 1"><update on $rows to "append" with { id: $?, text: "row $?" } /></iterate>
		<button id="cell">Cell</button><button id="swap">Swap</button><button id="turn">Turn</button><button id="add">Add</button>
		<table><iterate on $rows against "id" responsively><tr><td>$?.id</td><td>$?.text</td></tr></iterate></table>
		<observe on "#cell" for "click">
			<update on $rows[500] at ".text" with "first" /><update on $rows[500] at ".text" with "changed" />
		</observe>
		<observe on "#swap" for "click">
			<init as "pair" with [$rows[1], $rows[998]] temp />
			<update on $rows at "[1]" with $pair[1] /><update on $rows at "[998]" with $pair[0] />
		</observe>
		<observe on "#turn" for "click">
			<update on $rows to "append" with $rows[0] /><erase on $rows at "[0]" />
		</observe>
		<observe on "#add" for "click"><update on $rows to "prepend" with { id: 'new', text: 'new' } /></observe>`,
		good).recordMessages().load()
	for _, step := range []struct {
		button string
		row    int
		text   string
		ops    string
	}{
		{"#cell", 500, "500changed", `["r"]`},
		{"#swap", 1, "998row 998", `["m","m"]`},
		{"#turn", 999, "0row 0", `["m"]`},
		{"#add", 0, "newnew", `["seen","b"]`},
	} {
		v.Eval(`got.length = 0`)
		v.Click(step.button)
		v.Wait(`$("table").rows[`+strconv.Itoa(step.row)+`].textContent`, step.text)
		v.want(lastOps, step.ops)
		v.want(`got.join("").length < 150 || got.join("")`, "true")
	}
}

func TestARowThatStaysKeepsWhatTheVisitorDid(t *testing.T) {
	t.Parallel()
	v := open(t, `<init as "view" with { rows: [{ id: 1, n: 0 }, { id: 2, n: 0 }, { id: 3, n: 0 }] } />
		<iterate on $view.rows against "id" responsively>
			<section id="r$?.id">
				<b>$?.n</b><input value="start"><details><summary>More</summary>text</details>
				<div style="height: 20px; overflow: auto"><p style="height: 200px"></p></div>
			</section>
		</iterate>
		<observe on "#mark" for "change-rows">
			<update on $view at ".rows" with [{ id: 4, n: 1 }, { id: 2, n: 1 }, { id: 3, n: 1 }, { id: 1, n: 1 }] />
		</observe>`, good)
	v.Click("#r1 summary")
	v.Eval(`$("#r1 div").scrollTop = 50`)
	v.Type("#r1 input", "typed ")
	v.settle()
	v.Eval(`$("#mark").dispatchEvent(new Event("change-rows"))`)
	v.Wait(`$$("section").map((el) => el.id + el.querySelector("b").textContent).join()`, "r41,r21,r31,r11")
	v.want(`[$("#r1 input").value.includes("typed "), document.activeElement === $("#r1 input"), $("#r1 details").open, $("#r1 div").scrollTop]`,
		"[true,true,true,50]")
}

func TestARequestReachesWhatAViewIsAboutToShow(t *testing.T) {
	t.Parallel()
	v := open(t, `<init as "state" with { editing: false } /><button>Edit</button>
		<test with $state.editing responsively><input id="name"></test>
		<observe on "button" for "click">
			<update on $state at ".editing" with true /><request on "#name" to "focus" noreturn />
		</observe>`, good)
	v.Click("button")
	v.Wait(`document.activeElement.id`, "name")
}

func TestComponentsHaveTheirOwnStateAndStyle(t *testing.T) {
	t.Parallel()
	v := prepareSite(t, map[string]string{
		"index.hvml": harness.Program(prelude + `<button id="more">More</button><output></output><main></main>
			<observe on "#more" for "click"><update on "main" to "append" with "<step-counter start=2>Adults</step-counter>" /></observe>
			<observe on "step-counter" for "changed"><update on "output" with $? /></observe>`),
		"_components/step-counter.hvml": `<style>:host { display: block } button { color: rgb(0, 128, 0) }</style>
			<init as "state" with { n: $start } />
			<label><slot></slot> <button hvml:responsively>$state.n</button></label>
			<observe on "button" for "click">
				<update on $state at ".n" with += 1 /><fire on $_HOST for "changed" with $state.n />
			</observe>`,
	}, good).load()
	v.Click("#more")
	v.Click("#more")
	v.Click("step-counter + step-counter button")
	v.WaitText("output", "3")
	v.want(`$$("step-counter").map((el) => el.textContent).join()`, "Adults 2,Adults 3")
	v.want(`[$$("style").length, getComputedStyle($("step-counter")).display, ...$$("button").map((el) => getComputedStyle(el).color)].join(" ")`,
		"1 block rgb(0, 0, 0) rgb(0, 128, 0) rgb(0, 128, 0)")
}

func TestAViewFollowsTheMembersOfATopic(t *testing.T) {
	t.Parallel()
	v := open(t, `<init as "room" with $_HUB.topic('room') /><inherit>$room.join($DATA.count($_GET))</inherit>
		<ul><iterate on $room.members() responsively><li>$?</li></iterate></ul>
		<button>Leave</button><observe on "button" for "click"><inherit>$room.leave()</inherit></observe>`, good)
	other := rig.Open(t, v.server.URL+"?name=second")
	v.WaitText("ul", "01")
	other.Click("button")
	v.WaitText("ul", "0")
}
