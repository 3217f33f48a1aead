package interp_test

import (
	"runtime"
	"testing"
	"testing/fstest"

	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// The test is not parallel, as it measures the whole process.
func TestRowsThatGoLeaveNoMemoryBehind(t *testing.T) {
	const program = `<hvml target="html"><body>
		<init as "view" with { rows: [], chosen: 0 } />
		<ul><iterate on $view.rows against "id" responsively>
			<init as "row" with $? />
			<li class=(row.id == view.chosen)><row-label row=$row>$row.id</row-label></li>
			<observe on "li" for "click"><update on $view at ".chosen" with $row.id /></observe>
		</iterate></ul>
		<inherit>$note(0)</inherit>
		<iterate on 0 by "ADD: LT 100 BY 1">
			<iterate on ($? * 1000) by "ADD: LT $($? * 1000 + 1000) BY 1"><update on $view.rows to "append" with { id: $? } /></iterate>
			<sleep for "1us" />
			<inherit>$note($DOC.query('row-label b').count())</inherit>
			<clear on $view.rows />
			<sleep for "1us" />
		</iterate>
		<inherit>$note($DOC.query('li').count())</inherit>
		<exit />
	</body></hvml>`
	const component = `<b hvml:responsively>$row.id</b><slot />
		<observe on $row for "change" /><observe on "b" for "click" />`

	rows := 0
	var heaps []int
	note := &value.Dynamic{Get: func(_ value.Caller, args []value.Value) (value.Value, error) {
		rows += int(value.Numerify(args[0]))
		if value.Numerify(args[0]) == 0 {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			heaps = append(heaps, int(stats.HeapAlloc))
		}
		return value.True, nil
	}}
	engine, err := interp.New(interp.Options{
		Permissions: interp.Permissions{Site: fstest.MapFS{"_components/row-label.hvml": {Data: []byte(component)}}},
		Limits:      interp.Limits{Busy: -1},
		Variables:   map[string]value.Value{"note": note},
	})
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	compiled, err := engine.Compile("main.hvml", []byte(program))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := engine.Run(t.Context(), compiled, interp.Input{}); err != nil {
		t.Fatal(err)
	}
	if rows != 100_000 || len(heaps) != 2 {
		t.Fatalf("%d rows were shown, and the heap was measured %d times", rows, len(heaps))
	}
	// One leaked word for each row would be 800 KB.
	if grown := heaps[1] - heaps[0]; grown > 200<<10 {
		t.Errorf("after 100,000 rows the heap has grown by %d bytes, from %d", grown, heaps[0])
	}
	t.Log(heaps)
}
