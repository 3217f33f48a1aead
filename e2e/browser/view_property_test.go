package browser

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/hvml-live/hvml/e2e/harness"
	"github.com/hvml-live/hvml/interp"
)

// A branch is the data that testdata/views shows.
type branch struct {
	ID   int       `json:"id"`
	Text string    `json:"text"`
	Flag bool      `json:"flag"`
	Kind int       `json:"kind"`
	Kids []*branch `json:"kids"`
}

// A dataEdit is one change to the branch at a path of indexes.
type dataEdit struct {
	Tag   string          `json:"tag"`
	Path  []int           `json:"path"`
	Key   string          `json:"key"`
	Index int             `json:"index"`
	Value json.RawMessage `json:"value"`
}

func asJSON(v any) json.RawMessage {
	text, _ := json.Marshal(v)
	return text
}

func (d *dice) branch(depth int) *branch {
	d.made++
	b := &branch{ID: d.made, Text: d.text(), Flag: d.IntN(2) == 0, Kind: d.IntN(3), Kids: []*branch{}}
	for range d.IntN(depth + 1) {
		b.Kids = append(b.Kids, d.branch(depth-1))
	}
	return b
}

// changeData changes the tree at random, and returns the edit that makes the program do the same.
func (d *dice) changeData(b *branch) dataEdit {
	e := dataEdit{Tag: "set", Path: []int{}}
	for len(b.Kids) > 0 && len(e.Path) < 3 && d.IntN(5) < 3 {
		i := d.IntN(len(b.Kids))
		e.Path = append(e.Path, i)
		b = b.Kids[i]
	}
	e.Index = d.IntN(max(len(b.Kids), 1))
	switch roll := d.IntN(12); {
	case roll == 0:
		b.Text = d.text()
		e.Key, e.Value = "text", asJSON(b.Text)
	case roll == 1:
		b.Flag = !b.Flag
		e.Key, e.Value = "flag", asJSON(b.Flag)
	case roll == 2:
		b.Kind = d.IntN(3)
		e.Key, e.Value = "kind", asJSON(b.Kind)
	case roll == 3: // as a query would give them: new objects, in another order
		d.Shuffle(len(b.Kids), func(i, j int) { b.Kids[i], b.Kids[j] = b.Kids[j], b.Kids[i] })
		e.Key, e.Value = "kids", asJSON(b.Kids)
	case len(b.Kids) == 0, roll < 7 && len(b.Kids) < 6-len(e.Path):
		b.Kids = append(b.Kids, d.branch(2))
		e.Tag, e.Value = "add", asJSON(b.Kids[len(b.Kids)-1])
	case roll < 8:
		b.Kids = slices.Delete(b.Kids, e.Index, e.Index+1)
		e.Tag = "remove"
	case roll < 10:
		moved := b.Kids[e.Index]
		b.Kids = slices.Insert(slices.Delete(b.Kids, e.Index, e.Index+1), 0, moved)
		e.Tag = "front"
	default:
		renewed := d.branch(1)
		renewed.ID = b.Kids[e.Index].ID
		b.Kids[e.Index] = renewed
		e.Tag, e.Value = "renew", asJSON(renewed)
	}
	return e
}

func viewFiles(t *testing.T) map[string]string {
	t.Helper()
	site := os.DirFS("testdata/views")
	names, _ := fs.Glob(site, "_components/*")
	files := map[string]string{}
	for _, name := range append(names, "index.hvml", "_tree.hvml") {
		text, err := fs.ReadFile(site, name)
		if err != nil {
			t.Fatal(err)
		}
		files[name] = string(text)
	}
	return files
}

// freshMain builds the page for a tree by an ordinary run, in which nothing is responsive.
func freshMain(t *testing.T, tree *branch) string {
	t.Helper()
	unmark := strings.NewReplacer(" hvml:responsively", "", " responsively", "", " &= ", "=")
	site := fstest.MapFS{"tree.json": {Data: asJSON(tree)}}
	for name, text := range viewFiles(t) {
		site[name] = &fstest.MapFile{Data: []byte(unmark.Replace(text))}
	}
	engine, err := interp.New(interp.Options{Permissions: interp.Permissions{Site: site}})
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	program, err := engine.Compile("fresh.hvml", []byte(harness.Program(
		`<init as "tree" from "tree.json" /><define as "show" from "_tree.hvml" /><execute with $show />`)))
	if err != nil {
		t.Fatal(err)
	}
	result, err := engine.Run(context.Background(), program, interp.Input{})
	if err != nil {
		t.Fatal(err)
	}
	return sortedMain(result.Document)
}

func TestViewsEqualAFreshRunAfterRandomChangesAndCuts(t *testing.T) {
	t.Parallel()
	const batches = 60
	for seed, backlog := range []string{"1MiB", "1MiB", "1KiB"} {
		t.Run(fmt.Sprintf("seed %d, backlog %s", seed, backlog), func(t *testing.T) {
			t.Parallel()
			faults := harness.Faults{Lag: 2 * time.Millisecond}
			v := prepareSite(t, viewFiles(t), faults, "--max-backlog", backlog).recordMessages().load()
			d := &dice{Rand: rand.New(rand.NewPCG(uint64(seed), 1))}
			tree := &branch{Kids: []*branch{}}
			for batch := range batches {
				edits := make([]dataEdit, 1+d.IntN(8))
				for i := range edits {
					edits[i] = d.changeData(tree)
				}
				name := "batch " + strconv.Itoa(batch)
				v.Eval(fmt.Sprintf(`$("#mark").dispatchEvent(new CustomEvent("edit", {detail: {name: %q, edits: %s}}))`, name, asJSON(edits)))
				if d.IntN(5) == 0 {
					time.Sleep(time.Duration(d.IntN(6)) * time.Millisecond) // to cut at different points
					v.proxy.Cut()
					v.Eval(`dispatchEvent(new Event("online"))`)
				}
				server := v.printedMain(name)
				if fresh := freshMain(t, tree); fresh != server {
					t.Fatalf("after %s, with a fresh run in the browser's place, %s\nthe edits: %s", name, difference(fresh, server), asJSON(edits))
				}
				if got := v.Eval(serialize); got != server {
					t.Fatalf("after %s, %s\nthe edits: %s", name, difference(got, server), asJSON(edits))
				}
			}
			// A snapshot would hide a patch that went wrong, so most runs must have none.
			if backlog == "1MiB" {
				v.want(`[`+snapshots+`, got.flatMap((m) => JSON.parse(m).slice(2)).filter((op) => op[0] === "m").length > 20]`, "[0,true]")
			} else {
				v.want(snapshots+" > 0", "true")
			}
		})
	}
}
