//go:build unix

package ops

import (
	"bytes"
	"fmt"
	"io"
	"mime/multipart"
	"net"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/hvml-live/hvml/e2e/client"
	"github.com/hvml-live/hvml/e2e/harness"
	"github.com/hvml-live/hvml/internal/host/ws"
)

// guarded tries every way that a program has of ignoring an exception.
func guarded(body string) string {
	return harness.Program(`<div hvml:silently>` + body + "<catch for `ANY`><p>caught</p></catch></div>")
}

func repeated(n int, body string) string {
	return fmt.Sprintf(`<iterate on 0 onlyif $L.lt($0<, %d) with $DATA.arith('+', $0<, 1) nosetotail>%s</iterate>`, n, body)
}

func TestProgramLimits(t *testing.T) {
	t.Parallel()
	for _, limit := range []struct {
		flag, value string
		under, over int
		program     func(n int) string
	}{
		{"max-source", "1KiB", 1024, 1025, func(n int) string { return harness.Program(strings.Repeat("x", n-len(harness.Program("")))) }},
		{"max-nesting", "20", 20, 21, func(n int) string {
			return harness.Program(strings.Repeat("<div>", n-2) + strings.Repeat("</div>", n-2))
		}},
		{"max-call-depth", "50", 50, 51, func(n int) string {
			return harness.Program(fmt.Sprintf(`<define as "f"><test with ($? < %d)><call on $f with ($? + 1) /></test></define><call on $f with 1 />`, n))
		}},
		{"max-busy", "1s", 1000, 1 << 40, func(n int) string { return guarded(repeated(n, "<inherit>$?</inherit>")) }},
		{"max-data", "1MiB", 1000 << 10, 1025 << 10, func(n int) string {
			return guarded(fmt.Sprintf(`<init as "big" with $STR.repeat('x', %d) silently />`, n))
		}},
		{"max-nodes", "100", 100, 101, func(n int) string { return guarded(repeated(n-5, "<br />")) }},
		{"max-coroutines", "10", 10, 11, func(n int) string {
			return guarded(`<define as "f"><sleep for "1h" /></define>` + repeated(n-1, `<call on $f as "c" concurrently asynchronously silently />`))
		}},
		{"max-timers", "10", 10, 11, func(n int) string {
			return guarded(repeated(n, `<update on $TIMERS to "unite" with [{ id: "t$?", interval: 100000, active: "yes" }] silently />`))
		}},
	} {
		t.Run(limit.flag, func(t *testing.T) {
			site := harness.Site(t, map[string]string{
				"under.hvml": limit.program(limit.under), "over.hvml": limit.program(limit.over), "index.hvml": harness.Program(counter),
			})
			server := rig.Start(t, "serve", site, watched, "--"+limit.flag, limit.value)
			neighbour := attach(t, server.URL)
			expectStatus(t, server, "under", http.StatusOK)
			server.Get(t, "over") // after a second, the first paint goes out whatever follows
			server.WaitLog(t, "(--"+limit.flag+")")
			server.WaitMetric(t, hits(limit.flag), 1)
			server.WaitMetric(t, `hvml_errors_total{route="over.hvml"}`, 1)
			if log := server.Log(); strings.Contains(log, "under.hvml") {
				t.Error("the program under the limit failed")
			}
			add(t, neighbour, "1")
		})
	}
}

// A loop that gives way to others, keeps catching, or hands its work on has still not waited.
func TestBusyLoopsInDisguise(t *testing.T) {
	t.Parallel()
	endless := func(turn string) string { return repeated(1<<40, turn) }
	work := repeated(1000, `<inherit>$?</inherit>`)
	for name, body := range map[string]string{
		"yielding":     endless(`<inherit must-yield>$?</inherit>`),
		"catching":     endless("<define as 'f'><call on $f /></define><call on $f><catch for `ANY` /></call>"),
		"calling":      endless(`<define as "f"><return with 1 /></define><call on $f />`),
		"zero sleep":   endless(`<sleep for "0s" />`),
		"children":     `<define as "f">` + work + `</define>` + endless(`<call on $f concurrently />`),
		"other runner": `<define as "f">` + work + `</define>` + endless(`<call on $f within "other" concurrently />`),
		"firing":       `<p id="p" /><observe on "#p" for "again"><fire on "#p" for "again" /></observe><fire on "#p" for "again" />`,
		"descendants":  `<define as "f"><call on $REQ._args with $REQ._args as "c" concurrently asynchronously /></define><call on $f with $f concurrently />`,
	} {
		t.Run(name, func(t *testing.T) {
			server := rig.Serve(t, body, "--max-busy=200ms", "--max-call-depth=20")
			server.Get(t, "")
			server.WaitLog(t, "(--max-busy)")
		})
	}
}

func TestAChildThatWaitsIsNotBusy(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, `<define as "f"><sleep for "300ms" /></define><p id="add" /><observe on "#add" for "click">`+
		repeated(5, `<call on $f concurrently />`)+`<update on "#add" at "textContent" with "done" /></observe>`, "--max-busy=1s")
	add(t, attach(t, server.URL), "done")
}

func TestRunnersShareMaxData(t *testing.T) {
	t.Parallel()
	hold := func(then string) string {
		return `<define as "f"><init as "big" with $STR.repeat('x', 400000) />` + then + `</define>`
	}
	site := harness.Site(t, map[string]string{
		"together.hvml": harness.Program(hold(`<sleep for "1h" />`) + repeated(20, `<call on $f as "c" within "r$?" concurrently asynchronously /><sleep for "10ms" />`)),
		"inturn.hvml":   harness.Program(hold(`<sleep for "1ms" />`) + repeated(20, `<call on $f within "r$?" concurrently />`) + `<inherit>$STREAM.stdout.writelines('all done')</inherit>`),
	})
	server := rig.Start(t, "serve", site, "--max-data=1MiB")
	server.Get(t, "inturn")
	server.WaitLog(t, "all done")
	server.Get(t, "together")
	server.WaitLog(t, "(--max-data)")
}

func closeCode(err error) int {
	code, _ := ws.CloseStatus(err)
	return code
}

func expectClosed(t *testing.T, err error, want int) {
	t.Helper()
	if closeCode(err) != want {
		t.Fatalf("got %v, want the socket closed with %d", err, want)
	}
}

func expectFull(t *testing.T, url string) {
	t.Helper()
	response, err := http.Get(url)
	check(t, err)
	defer response.Body.Close()
	if response.StatusCode != http.StatusServiceUnavailable || response.Header.Get("Retry-After") == "" {
		t.Fatalf("got %s with %v, want 503 with Retry-After", response.Status, response.Header)
	}
}

func TestMaxSessions(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, counter, watched, "--max-sessions=2")
	first, second := attach(t, server.URL), attach(t, server.URL)
	expectFull(t, server.URL)
	server.WaitMetric(t, hits("max-sessions"), 1)
	add(t, first, "1")
	second.Leave()
	server.WaitMetric(t, connected, 1)
	add(t, attach(t, server.URL), "1")
}

func TestMaxMemory(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, counter+`<init as "big" with $STR.repeat('x', 20000000) />`, watched, "--max-memory=128MiB")
	var pages []*client.Page
	for range 20 {
		page, err := client.Open(http.DefaultClient, server.URL)
		if err != nil {
			break
		}
		check(t, page.Connect(patient(t)))
		pages = append(pages, page)
		server.Private(t).Get(t, "debug/pprof/heap?gc=1")
		time.Sleep(60 * time.Millisecond) // the server reads its memory at most this often
	}
	if len(pages) != 5 { // three quarters of the limit
		t.Fatalf("the server took %d pages of 20 MB", len(pages))
	}
	expectFull(t, server.URL)
	server.WaitMetric(t, hits("max-memory"), 2)
	for _, page := range pages {
		add(t, page, "1")
		page.Leave()
	}
	harness.Eventually(t, func() string {
		if status, _ := server.Get(t, ""); status != http.StatusOK {
			return "the server stays full"
		}
		return ""
	})
}

func TestMaxUnattached(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, counter, watched, "--max-unattached=2")
	oldest, kept := open(t, server.URL), open(t, server.URL)
	server.WaitMetric(t, unattached, 2)
	open(t, server.URL)
	server.WaitMetric(t, hits("max-unattached"), 1)
	expectClosed(t, oldest.Connect(patient(t)), 4404)
	check(t, kept.Connect(patient(t)))
}

func TestTimeouts(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, counter, watched, "--attach-timeout=3s", "--resume-timeout=3s")
	prompt, late, back, away := attach(t, server.URL), open(t, server.URL), attach(t, server.URL), attach(t, server.URL)
	back.Cut()
	check(t, back.Connect(patient(t)))
	away.Cut()
	server.WaitMetric(t, hits("attach-timeout"), 1)
	server.WaitMetric(t, hits("resume-timeout"), 1)
	expectClosed(t, late.Connect(patient(t)), 4404)
	expectClosed(t, away.Connect(patient(t)), 4404)
	add(t, prompt, "1")
	add(t, back, "1")
}

func TestHeartbeat(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, counter, watched, "--heartbeat=1s")
	answering := attach(t, server.URL)
	go func() { _, _ = answering.Next(t.Context()) }()
	attach(t, server.URL)
	server.WaitMetric(t, hits("heartbeat"), 1)
	server.WaitMetric(t, disconnected, 1)
	server.WaitMetric(t, connected, 1)
}

func TestMaxEvent(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, counter, watched, "--max-event=1KiB")
	page := attach(t, server.URL)
	padded := func(n int) error {
		check(t, page.Send("click", page.Handle("add"), `{"details":{"detail":"`+strings.Repeat("x", n)+`"}}`))
		_, err := page.Settle(patient(t))
		return err
	}
	check(t, padded(965)) // the rest of the message has 47 to 52 bytes
	expectClosed(t, padded(980), ws.StatusTooBig)
	server.WaitMetric(t, hits("max-event"), 1)
}

func TestMaxEventRate(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, counter, watched, "--max-event-rate=5")
	burst := func(n int) {
		page := attach(t, server.URL)
		for range n - 1 {
			check(t, page.Send("click", page.Handle("add"), ""))
		}
		add(t, page, fmt.Sprint(n))
	}
	burst(5)
	server.WaitMetric(t, hits("max-event-rate"), 0)
	burst(12)
	if server.Metric(t, hits("max-event-rate")) == 0 {
		t.Error("no event was slowed")
	}
}

func TestNewSocketsShareThePagesRate(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, counter, watched, "--max-event-rate=2")
	page := open(t, server.URL)
	for n := 1; server.Metric(t, hits("max-event-rate")) == 0; n++ {
		if n == 50 {
			t.Fatal("no event was slowed")
		}
		check(t, page.Connect(patient(t)))
		add(t, page, fmt.Sprint(n))
	}
	page.Cut()
}

func TestNewSocketsDoNotLengthenTheQueue(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, counter+`<observe on "#add" for "click"><inherit>$SYS.sleep(0.05)</inherit></observe>`, watched, "--max-event=1KiB")
	page, sent := open(t, server.URL), 0
	for ; server.Metric(t, hits("max-event-rate")) == 0; sent++ {
		if sent == 150 {
			t.Fatal("the server takes any number of events")
		}
		_ = page.Connect(patient(t)) // what a cut loses is sent again
		_ = page.Send("click", page.Handle("add"), `{"details":{"detail":"`+strings.Repeat("x", 900)+`"}}`)
	}
	harness.Eventually(t, func() string {
		_ = page.Connect(patient(t))
		if _, err := page.Settle(patient(t)); err != nil {
			return err.Error()
		}
		return ""
	})
	add(t, page, fmt.Sprint(sent+1))
}

func TestAPageHoldsFewCookiesForItsBrowser(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, counter+`<observe on "#add" for "click"><update on $_SESSION at ".n" with $n.count /></observe>`)
	page := attach(t, server.URL)
	var tickets []string
	for range 65 {
		patch, err := page.Click(patient(t), page.Handle("add"))
		check(t, err)
		tickets = append(tickets, string(regexp.MustCompile(`_hvml/ticket/\w+`).Find(patch)))
	}
	for i, want := range map[int]int{0: http.StatusGone, 1: http.StatusNoContent, 64: http.StatusNoContent} {
		response, err := http.Post(server.URL+tickets[i], "", nil)
		check(t, err)
		response.Body.Close()
		if response.StatusCode != want {
			t.Errorf("ticket %d gave %s, want %d", i, response.Status, want)
		}
	}
}

func TestMaxBacklog(t *testing.T) {
	t.Parallel()
	for size, resends := range map[int]float64{4000: 0, 4100: 1} {
		server := rig.Serve(t, fmt.Sprintf(`<p id="add"></p><observe on "#add" for "click">
			<update on $@ at "textContent" with $STR.repeat('x', %d) /></observe>`, size), watched, "--max-backlog=4KiB")
		add(t, attach(t, server.URL), strings.Repeat("x", size))
		server.WaitMetric(t, hits("max-backlog"), resends)
		server.WaitMetric(t, "hvml_full_resends_total", resends)
	}
}

func TestMaxUpload(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, `$_FILES.f.size`, watched, "--max-upload=1KiB")
	for size, want := range map[int]int{1024: http.StatusOK, 1025: http.StatusRequestEntityTooLarge} {
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		file, _ := form.CreateFormFile("f", "f.txt")
		_, _ = file.Write(make([]byte, size))
		check(t, form.Close())
		response, err := http.Post(server.URL, form.FormDataContentType(), &body)
		check(t, err)
		response.Body.Close()
		if response.StatusCode != want {
			t.Errorf("%d bytes gave %s", size, response.Status)
		}
	}
	server.WaitMetric(t, hits("max-upload"), 1)
}

func TestSlowClients(t *testing.T) {
	t.Parallel()
	site := harness.Site(t, map[string]string{"index.hvml": harness.Program("thanks"), "film.mp4": strings.Repeat("x", 64<<20)})
	server := rig.Start(t, "serve", site, watched, "--request-timeout=1500ms")
	send := func(text string) net.Conn {
		conn, err := net.Dial("tcp", hostOf(server.URL))
		check(t, err)
		t.Cleanup(func() { conn.Close() })
		check(t, conn.SetDeadline(time.Now().Add(harness.Patience)))
		_, err = io.WriteString(conn, text)
		check(t, err)
		return conn
	}
	// post sends 30 pieces over twice the timeout.
	post := func(piece int) string {
		conn := send(fmt.Sprintf("POST / HTTP/1.1\r\nHost: x\r\nConnection: close\r\nContent-Length: %d\r\n\r\n", 30*piece))
		for range 30 {
			time.Sleep(100 * time.Millisecond)
			_, _ = conn.Write(make([]byte, piece))
		}
		answer, _ := io.ReadAll(conn)
		return string(answer)
	}
	if answer := post(16 << 10); !strings.Contains(answer, "thanks") {
		t.Errorf("a steady sender got %q", answer)
	}
	server.WaitMetric(t, hits("request-timeout"), 0)
	if answer := post(1); strings.Contains(answer, "thanks") {
		t.Error("a trickle was waited for")
	}
	server.WaitMetric(t, hits("request-timeout"), 1)

	send("GET /film.mp4 HTTP/1.1\r\nHost: x\r\n\r\n") // and never read
	server.WaitMetric(t, hits("request-timeout"), 2)

	_, err := io.ReadAll(send("GET / HTTP/1.1\r\nHost: x\r\n")) // the header never ends
	check(t, err)
}
