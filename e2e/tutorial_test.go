package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

// A reader does what the tutorial says, and nothing else.
type reader struct {
	t       *testing.T
	server  *harness.Server
	windows map[string]*harness.Tab
	printed string // by the last command
}

// An instruction is a sentence of the tutorial, where "_" stands for a piece of
// code. It gets those pieces, and then the block that follows, if any.
type instruction struct {
	wording string
	follow  func(r *reader, words []string)
}

func instructions() []instruction {
	return []instruction{
		{`[Rr]un:$`, func(r *reader, w []string) { r.run(w[0]) }},
		{`^It prints:$`, func(r *reader, w []string) {
			if r.printed != w[0] {
				r.t.Fatalf("it prints\n%s", r.printed)
			}
		}},
		{`Save this as _:$`, func(r *reader, w []string) { save(r.t, ".", w[0], w[1]) }},
		{`Add this to the end of _:$`, func(r *reader, w []string) { save(r.t, ".", w[0], r.read(w[0])+w[1]) }},
		{`[Aa]dd this to _, after _:$`, func(r *reader, w []string) { r.change(w[0], w[1]+"\n", w[1]+"\n"+w[2]) }},
		{`Add this to _, before _:$`, func(r *reader, w []string) { r.change(w[0], "  "+w[1], w[2]+"  "+w[1]) }},
		{`^In _, change _ to _\.`, func(r *reader, w []string) { r.change(w[0], w[1], w[2]) }},
		{`^- In window (\d), open _\.$`, func(r *reader, w []string) {
			r.window(w[0]).Go(strings.Replace(w[1], "http://127.0.0.1:8080/", r.server.URL, 1))
		}},
		{`^- In window (\d), type _ into \*\*(.+)\*\* and press Enter\.$`, func(r *reader, w []string) {
			tab := r.settled(w[0])
			tab.Wait(fmt.Sprintf(`$$("label").some((el) => el.textContent.trim() === %q && (el.control.focus(), true))`, w[2]), "true")
			tab.Press(w[1] + "\r")
		}},
		{`^- In window (\d), click the first \*\*(.+)\*\*\.$`, func(r *reader, w []string) {
			r.settled(w[0]).WaitText("button", w[1])
			r.window(w[0]).Click("button")
		}},
		{`^- Window (\d) (shows|does not show) _\.$`, func(r *reader, w []string) {
			r.window(w[0]).Wait(fmt.Sprintf(`document.documentElement.innerText.includes(%q)`, w[2]), fmt.Sprint(w[1] == "shows"))
		}},
	}
}

// It is not parallel, because it changes the working directory.
func TestTutorial(t *testing.T) {
	r := &reader{t: t, windows: map[string]*harness.Tab{}}
	page := r.read("../docs/tutorial.md")
	rig.Binary(t) // it is built from here
	t.Chdir(t.TempDir())
	// A step is an item of a list, or a paragraph with the block that follows it.
	steps := regexp.MustCompile("(?m)^(- .*)\n|^((?:.+\n)+)(?:\n```\\w+\n((?s).*?)```\n)?")
	for _, step := range steps.FindAllStringSubmatch(page, -1) {
		sentence, block := strings.Join(strings.Fields(step[1]+step[2]), " "), step[3]
		if !r.follow(sentence, block) && (step[1] != "" || block != "") {
			t.Fatalf("this test cannot follow %q", sentence)
		}
	}
	if len(r.windows) < 2 {
		t.Fatal("the tutorial never had two visitors")
	}
	look(r.window("1"), "tutorial")
}

func (r *reader) follow(sentence, block string) (understood bool) {
	for _, i := range instructions() {
		if found := regexp.MustCompile(strings.ReplaceAll(i.wording, "_", "`([^`]+)`")).FindStringSubmatch(sentence); found != nil {
			r.t.Log(found[0])
			i.follow(r, append(found[1:], block))
			return true
		}
	}
	return false
}

func (r *reader) run(commands string) {
	for line := range strings.Lines(commands) {
		args := strings.Fields(strings.TrimPrefix(line, "hvml "))
		if args[0] != "serve" {
			out, _ := exec.Command(rig.Binary(r.t), args...).CombinedOutput() // a check is meant to fail
			r.printed = string(out)
			continue
		}
		if r.server != nil {
			r.server.Kill()
			for line := range strings.Lines(r.server.Log()) {
				if strings.Contains(line, "WARN") && !strings.Contains(line, "$_SESION") {
					r.t.Errorf("the tutorial causes a warning beside the one that it means to: %s", line)
				}
			}
		}
		r.server = rig.Start(r.t, args...)
	}
}

func (r *reader) read(name string) string {
	text, err := os.ReadFile(name)
	if err != nil {
		r.t.Fatal(err)
	}
	return string(text)
}

func (r *reader) change(name, old, with string) {
	text := r.read(name)
	if strings.Count(text, old) != 1 {
		r.t.Fatalf("%s does not have %q once", name, old)
	}
	save(r.t, ".", name, strings.Replace(text, old, with, 1))
}

func (r *reader) window(number string) *harness.Tab {
	if r.windows[number] == nil {
		r.windows[number] = rig.NewTab(r.t)
	}
	return r.windows[number]
}

// settled waits for what a person is too slow to notice: that a page with a
// live form runs the program that observes it.
func (r *reader) settled(number string) *harness.Tab {
	tab := r.window(number)
	tab.Wait(`!!$("form[method=post]") || document.documentElement.getAttribute("hvml-state") === "live"`, "true")
	return tab
}
