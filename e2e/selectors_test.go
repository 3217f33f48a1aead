package e2e

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/interp/value"
)

// A generator makes documents and selectors from few names, so that they often meet.
type generator struct {
	*rand.Rand
	elements int
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// open writes a start tag. Each element has a number, by which both sides name it.
func (g *generator) open(tag string, extras ...string) string {
	g.elements++
	attributes := g.pick("", "", ` class="a"`, ` class="b"`, ` class=" a  b"`, ` class="A"`, ` class="1,x"`) +
		g.pick("", "", "", "", fmt.Sprintf(` id="i%d"`, g.IntN(6))) +
		g.pick("", "", "", ` title=""`, ` title=" "`, ` title="a-b"`, ` title="É  a"`, ` title="A"`, ` title="a,b)]"`) +
		g.pick("", "", "", "", "", ` lang="en"`, ` lang="EN-gb"`, ` lang="fr"`, ` lang=""`)
	for _, extra := range extras {
		attributes += g.pick("", "", " "+extra)
	}
	return fmt.Sprintf(`<%s n="%d"%s>`, tag, g.elements, attributes)
}

func (g *generator) content(depth int) (html string) {
	for range g.IntN(5) + max(0, depth-2) {
		kind := g.IntN(14)
		switch {
		case kind < 2 || depth == 0:
			html += g.pick("text", " ", "<!-- c -->")
		case kind == 2:
			html += g.open("input", "disabled", "checked", `type="`+g.pick("checkbox", "CHECKBOX", "radio", "text")+`"`)
		case kind == 3:
			html += g.open("select", "disabled", "multiple", `size="3"`) + g.open("option", "disabled") + "</option>" +
				g.open("optgroup", "disabled") + g.open("option", "selected") + "</option></optgroup></select>"
		case kind == 4:
			html += g.open("a", `href="/"`) + "</a>" + g.open("link", `href="/"`)
		default:
			tag := g.pick("div", "div", "span", "span", "section", "fieldset", "legend")
			html += g.open(tag, "disabled") + g.content(depth-1) + "</" + tag + ">"
		}
	}
	return html
}

func (g *generator) list(depth int, inHas bool, leading ...string) string {
	text := g.complex(depth, inHas, leading...)
	if g.IntN(4) == 0 {
		text += g.pick(",", " , ") + g.complex(depth, inHas, leading...)
	}
	return text
}

func (g *generator) complex(depth int, inHas bool, leading ...string) string {
	text := g.pick(append(leading, "")...) + g.compound(depth, inHas)
	for g.IntN(5) < 2 {
		text += g.pick(" ", "\n", ">", " > ", " + ", "~", " /* , */ ") + g.compound(depth, inHas)
	}
	return text
}

func (g *generator) compound(depth int, inHas bool) string {
	text := g.pick("", "", "", "", "*", "*|*", "div", "SPAN")
	for text == "" || g.IntN(4) == 0 {
		text += g.simple(depth, inHas)
	}
	return text
}

func (g *generator) simple(depth int, inHas bool) string {
	nth := g.pick("1", "2", "odd", "EVEN", "n", "-n+2", "2n + 1", "+3n-1", "n+2", "0n+1", "-2n+3")
	kind := g.IntN(12)
	switch {
	case kind < 2:
		return g.pick(".a", ".b", ".A", "#i1", "#i2", `.\31 \,x`, `.\000061`+" ")
	case kind == 2:
		return "[" + g.pick("title", "TITLE", "class", "type", "lang") + g.pick("=", "~=", "|=", " ^= ", "$=", "*=") +
			g.pick(`""`, `" "`, "a", "'A'", `"é"`, "checkbox", "en", `"a,b)]"`, `"a b"`) + g.pick("", "", " i") + "]"
	case kind < 5 || depth == 0:
		return ":" + g.pick("first-child", "last-child", "only-child", "first-of-type", "last-of-type", "only-of-type",
			"empty", "root", "scope", "link", "any-link", "checked", "enabled", "disabled", "lang(en)", "lang(en-GB)",
			"nth-child("+nth+")", "nth-last-child("+nth+")", "nth-of-type("+nth+")", "nth-last-of-type("+nth+")")
	case kind < 8 && !inHas:
		return ":has(" + g.list(depth-1, true, "> ", "+ ", "~", " ") + ")"
	case kind == 8:
		return g.pick(":nth-child(", ":nth-last-child(") + nth + " of " + g.list(depth-1, inHas) + ")"
	}
	return g.pick(":is(", ":WHERE( ", ":not(") + g.list(depth-1, inHas) + g.pick(")", " )")
}

func TestSelectorsSelectAsChromiumDoes(t *testing.T) {
	t.Parallel()
	tab := rig.NewTab(t)
	const inBrowser = `(([html, selectors]) => {
		const root = new DOMParser().parseFromString(html, "text/html");
		return selectors.map((s) => [...root.querySelectorAll(s)].map((e) => e.getAttribute("n")).join());
	})(%s)`
	matched, wrong := 0, 0
	for seed := range uint64(30) {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 1))}
		html := `<!DOCTYPE html><html n="html"><head n="head"></head><body n="body">` + g.content(5)
		selectors := make([]string, 300)
		for i := range selectors {
			selectors[i] = g.list(i%3, false)
		}
		arguments, _ := json.Marshal([]any{html, selectors})
		var want []string
		if err := json.Unmarshal([]byte(tab.Eval(fmt.Sprintf(inBrowser, arguments))), &want); err != nil {
			t.Fatal(err)
		}
		document, err := edom.ParseHTML(html)
		if err != nil {
			t.Fatal(err)
		}
		for i, text := range selectors {
			got := selectedNumbers(t, document, text)
			if got != want[i] {
				t.Errorf("seed %d: %q selects %.80s, in Chromium %.80s", seed, text, got, want[i])
				wrong++
			}
			if got != "" {
				matched++
			}
			if wrong > 10 {
				t.FailNow()
			}
		}
	}
	if matched < 3000 {
		t.Errorf("only %d selectors matched anything", matched)
	}
}

func selectedNumbers(t *testing.T, document *edom.Document, text string) string {
	t.Helper()
	selector, err := edom.ParseSelector(value.String(text))
	if err != nil {
		t.Fatal(err)
	}
	var numbers []string
	for _, n := range document.Query(&selector, []*edom.Node{document.Root()}, nil) {
		number, _ := n.Attr("n")
		numbers = append(numbers, number)
	}
	return strings.Join(numbers, ",")
}
