package interp_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// Reading a node may write to it, so the race detector must find no node, nor
// anything else of a program, that two sessions or runners write.
func TestSessionsShareOnlyWhatIsConstant(t *testing.T) {
	engine := newEngine(t, interp.Options{})
	program := compile(t, engine, `<archetype name="t"><li class="a"><b>fixed</b><i>$?</i></li></archetype>
		<define as="g"><return with="$?.t" /></define><ul class="u"></ul>
		<call on=$g with { t: $t } within="other" as="copy" />
		<choose on=$REQ in="ul"><update on=$@ with [$t, $copy, '<li>last</li>'] /><update on="> li" at="attr.class" with += "n$?" /></choose>
		<exit with="$DOC.query('b')[0].children[0].content $DOC.query('li:contains(fixed)').count $DOC.query('li').content" />`)
	var sessions sync.WaitGroup
	for i := range 8 {
		sessions.Go(func() {
			got, err := engine.Run(t.Context(), program, interp.Input{Request: value.LongInt(i)})
			if want := fmt.Sprintf("fixed 2 <b>fixed</b><i>%d</i>", i); err != nil || value.Stringify(got.Value) != want {
				t.Errorf("got %v, %v; want %s", got.Value, err, want)
			}
		})
	}
	sessions.Wait()
}
