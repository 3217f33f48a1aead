//go:build unix

package ops

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/hvml-live/hvml/e2e/client"
	"github.com/hvml-live/hvml/e2e/harness"
)

// startNodes starts servers that have met on NATS.
func startNodes(t *testing.T, count int, site, nats string) (nodes []*harness.Server) {
	t.Helper()
	data := t.TempDir() // for one key
	for range count {
		nodes = append(nodes, rig.Start(t, "serve", site, watched, "--data", data, "--nats", "nats://"+nats))
	}
	for _, node := range nodes {
		harness.Eventually(t, func() string {
			if met := strings.Count(node.Log(), "a node has joined"); met < count-1 {
				return fmt.Sprintf("a node has met %d others", met)
			}
			return ""
		})
	}
	return nodes
}

func hostOf(url string) string { return strings.Trim(strings.TrimPrefix(url, "http://"), "/") }

// roundRobin puts nginx in front of servers, and returns its URL.
func roundRobin(t *testing.T, nodes ...*harness.Server) string {
	var upstream []string
	for _, node := range nodes {
		upstream = append(upstream, hostOf(node.URL))
	}
	front := harness.FreeAddr(t)
	nginx(t, front, strings.Join(upstream, "; server "))
	return "http://" + front + "/"
}

func texts(selector string) string {
	return fmt.Sprintf(`[...document.querySelectorAll(%q)].map(e => e.textContent).sort().join("|")`, selector)
}

func TestChatOnThreeNodes(t *testing.T) {
	t.Parallel()
	nats := harness.FreeAddr(t)
	stopNATS := harness.NATS(t, nats)
	nodes := startNodes(t, 3, "../../templates/starters/chat", nats)
	front := roundRobin(t, nodes...)

	var tabs []*harness.Tab
	for _, name := range []string{"East", "North", "South"} {
		tab := rig.Open(t, front)
		tab.Eval(`$("#name").select()`)
		tab.Type("#name", name+"\r")
		tabs = append(tabs, tab)
	}
	var said []string
	everyoneSpeaks := func(round int) {
		t.Helper()
		for _, tab := range tabs {
			tab.Wait(texts("#present li"), "East|North|South")
			tab.WaitState("live")
		}
		for i, tab := range tabs {
			said = append(said, fmt.Sprintf("%d.%d", round, i))
			tab.Type("#say input", said[len(said)-1]+"\r")
		}
		for _, tab := range tabs {
			tab.Wait(texts("#messages p"), strings.Join(said, "|"))
		}
	}
	everyoneSpeaks(1)

	victim := nodes[0]
	for _, node := range nodes {
		if node.Metric(t, connected) > victim.Metric(t, connected) {
			victim = node
		}
	}
	victim.Kill()
	for _, node := range nodes {
		if node != victim {
			node.WaitLog(t, "a node has gone")
		}
	}
	everyoneSpeaks(2)

	stopNATS()
	harness.NATS(t, nats)
	for _, node := range nodes {
		harness.Eventually(t, func() string {
			if node != victim && strings.Count(node.Log(), "connected to NATS") < 2 {
				return "a node has not come back to NATS"
			}
			return ""
		})
	}
	everyoneSpeaks(3)
}

func TestARelayedPageResumesAndALocalOneNeedsNoNATS(t *testing.T) {
	t.Parallel()
	nats := harness.FreeAddr(t)
	stopNATS := harness.NATS(t, nats)
	nodes := startNodes(t, 2, harness.Site(t, map[string]string{"index.hvml": harness.Program(counter)}), nats)
	local, relayed := attach(t, nodes[0].URL), open(t, nodes[0].URL)
	relayed.Socket = strings.Replace(relayed.Socket, nodes[0].URL, nodes[1].URL, 1)
	check(t, relayed.Connect(patient(t)))
	add(t, relayed, "1")
	nodes[0].WaitMetric(t, connected, 2)
	refusal, err := http.Get(relayed.Socket) // without an upgrade
	check(t, err)
	refusal.Body.Close()
	if len(refusal.Header.Values("X-Frame-Options")) != 1 {
		t.Errorf("a relayed response has %v", refusal.Header)
	}

	stopNATS()
	if _, err := relayed.Next(patient(t)); err == nil {
		t.Fatal("the relayed socket outlived NATS")
	}
	add(t, local, "1")
	add(t, attach(t, nodes[1].URL), "1")

	harness.NATS(t, nats)
	resume := func(page *client.Page, want int) {
		harness.Eventually(t, func() string {
			if err := page.Connect(patient(t)); closeCode(err) != want || err != nil && want == -1 {
				return fmt.Sprint(err)
			}
			return ""
		})
	}
	resume(relayed, -1)
	add(t, relayed, "2")

	nodes[0].Kill()
	resume(relayed, 4404)
}

func TestUploadsAndLoginsAreRelayed(t *testing.T) {
	t.Parallel()
	nats := harness.FreeAddr(t)
	harness.NATS(t, nats)
	nodes := startNodes(t, 2, harness.Site(t, map[string]string{"index.hvml": harness.Program(`
		<h1>$('size' in _SESSION ? _SESSION.size : 'nobody')</h1>
		<form><input type="file" name="f" /><button id="send">Send</button></form><button id="out">Out</button>
		<observe on "form" for "submit">
			<update on $_SESSION to "merge" with { size: $?.details.files.f.size } /><inherit>$_PAGE.redirect('/')</inherit>
		</observe>
		<observe on "#out" for "click"><inherit>{{ $_PAGE.logout('size'); $_PAGE.redirect('/') }}</inherit></observe>`)}), nats)
	file := filepath.Join(harness.Site(t, map[string]string{"big.txt": strings.Repeat("x", 3_000_000)}), "big.txt")
	// Pages come from one node, and all else from the other.
	logIn := func(pages, rest *harness.Server) *harness.Tab {
		front := harness.FreeAddr(t)
		nginx(t, front, hostOf(pages.URL), "http://hvml;", "http://$node;",
			"upstream hvml", fmt.Sprintf("map $uri $node { default hvml; ~^/_hvml/ %s; } upstream hvml", hostOf(rest.URL)))
		tab := rig.Open(t, "http://"+front)
		tab.Do(chromedp.SetUploadFiles("[type=file]", []string{file}))
		tab.Click("#send")
		tab.WaitText("h1", "3000000")
		tab.WaitState("live")
		return tab
	}
	here, there := logIn(nodes[0], nodes[1]), logIn(nodes[1], nodes[0])
	here.Click("#out")
	here.WaitText("h1", "nobody")
	there.WaitText("h1", "nobody")
}

func TestAnEarlyRefusalIsRelayed(t *testing.T) {
	t.Parallel()
	nats := harness.FreeAddr(t)
	harness.NATS(t, nats)
	nodes := startNodes(t, 2, harness.Site(t, map[string]string{"index.hvml": harness.Program(counter)}), nats)
	_, owner, _ := strings.Cut(open(t, nodes[0].URL).Socket, "?")
	// The owner reads less than this before it answers, and then hangs up.
	body := strings.Repeat("x", 2<<20)
	for range 100 {
		conn, err := net.Dial("tcp", hostOf(nodes[1].URL))
		check(t, err)
		go fmt.Fprintf(conn, "POST /_hvml/ticket/EXPIRED?%s HTTP/1.1\r\nHost: site\r\nConnection: close\r\nContent-Length: %d\r\n\r\n%s", owner, len(body), body)
		status, err := bufio.NewReader(conn).ReadString('\n')
		conn.Close()
		if !strings.Contains(status, "410") {
			t.Fatalf("got %q, %v; want 410", status, err)
		}
	}
}
