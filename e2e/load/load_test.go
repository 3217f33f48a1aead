//go:build linux

// Package load puts the built binary under load, on loopback and for a bounded time.
package load

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sys/unix"

	"github.com/hvml-live/hvml/e2e/client"
	"github.com/hvml-live/hvml/e2e/harness"
	"github.com/hvml-live/hvml/internal/host/ws"
)

var (
	rig = harness.New()

	soakPages = flag.Int("soak.pages", 300, "how many pages the soak holds")
	soakTime  = flag.Duration("soak.time", 10*time.Second, "how long it holds them")
)

func TestMain(m *testing.M) {
	rig.Plain = true // the race detector's memory would drown the server's own
	os.Exit(rig.Main(m))
}

const counter = `<init as "n" with { count: 0 } /><p id="count">0</p><button id="add">Add</button>
	<observe on "#add" for "click">
		<update on $n at ".count" with += 1 /><update on "#count" at "textContent" with "count $n.count" />
	</observe>`

func attach(ctx context.Context, url string) (*client.Page, error) {
	page, err := client.Open(http.DefaultClient, url)
	if err == nil {
		err = page.Connect(ctx)
	}
	return page, err
}

// click makes a page's nth click, and resumes for as long as the socket is cut.
func click(page *client.Page, add, n int, cut bool) error {
	ctx, cancel := context.WithTimeout(context.Background(), harness.Patience)
	defer cancel()
	before := rand.N(2) == 0
	if cut && before {
		page.Cut()
	}
	_ = page.Send("click", add, "")
	if cut && !before {
		page.Cut() // the event, or else its answer, may be on its way
	}
	patches, err := page.Settle(ctx)
	for err != nil {
		if code, _ := ws.CloseStatus(err); code != -1 || errors.Is(err, client.ErrOrder) || ctx.Err() != nil {
			return err
		}
		if err = page.Connect(ctx); err == nil {
			var more []byte
			more, err = page.Settle(ctx)
			patches = append(patches, more...)
		}
	}
	if bytes.Count(patches, []byte(`"count `)) != 1 || !bytes.Contains(patches, fmt.Appendf(nil, `"count %d"`, n)) {
		return fmt.Errorf("click %d gave %s", n, patches)
	}
	return nil
}

func usage(t *testing.T, server *harness.Server) (goroutines, heap float64) {
	http.DefaultClient.CloseIdleConnections()
	for range 2 { // pools are emptied by the second collection
		server.Private(t).Get(t, "debug/pprof/heap?gc=1")
	}
	return server.Metric(t, "go_goroutines"), server.Metric(t, "go_memstats_heap_alloc_bytes")
}

func TestSoak(t *testing.T) {
	server := rig.Serve(t, counter, "--metrics-addr=127.0.0.1:0")
	goroutines, heap := usage(t, server)

	pages := make([]*client.Page, *soakPages)
	var opening, clicking errgroup.Group
	opening.SetLimit(32)
	for i := range pages {
		opening.Go(func() (err error) {
			pages[i], err = attach(t.Context(), server.URL)
			return err
		})
	}
	if err := opening.Wait(); err != nil {
		t.Fatal(err)
	}
	server.WaitMetric(t, `hvml_sessions{state="connected"}`, float64(len(pages)))

	const clicksASecond = 1500
	var clicks, cuts atomic.Int64
	end := time.Now().Add(*soakTime)
	for _, page := range pages {
		clicking.Go(func() error {
			defer page.Leave()
			for n, add := 1, page.Handle("add"); time.Now().Before(end); n++ {
				time.Sleep(rand.N(2 * time.Second * time.Duration(len(pages)) / clicksASecond))
				cut := rand.N(10) == 0
				if err := click(page, add, n, cut); err != nil {
					return err
				}
				clicks.Add(1)
				if cut {
					cuts.Add(1)
				}
			}
			return nil
		})
	}
	if err := clicking.Wait(); err != nil {
		t.Fatal(err)
	}
	server.WaitMetric(t, "hvml_event_seconds_count", float64(clicks.Load()))
	if resumed := server.Metric(t, "hvml_reconnects_total"); cuts.Load() == 0 || resumed < float64(cuts.Load()) {
		t.Errorf("%v reconnects for %d cuts", resumed, cuts.Load())
	}

	// The interpreter keeps up to 64 spare stacks, and Go keeps a record of every goroutine there has been.
	const spareStacks, slack, perPage = 64, 1 << 20, 1536
	harness.Eventually(t, func() string {
		goroutinesNow, heapNow := usage(t, server)
		report := fmt.Sprintf("%d pages, %d clicks, %d cuts; goroutines %v, then %v; heap %.1f MiB, then %.1f",
			len(pages), clicks.Load(), cuts.Load(), goroutines, goroutinesNow, heap/(1<<20), heapNow/(1<<20))
		if goroutinesNow > goroutines+spareStacks || heapNow > heap+float64(slack+perPage*len(pages)) {
			return report
		}
		t.Log(report)
		return ""
	})
}

func TestBadNeighbours(t *testing.T) {
	const forever = `<iterate on 0 onlyif true with ($0< + 1) nosetotail>`
	site := harness.Site(t, map[string]string{
		"index.hvml": harness.Program(counter),
		"loop.hvml":  harness.Program(forever + `<inherit>$?</inherit></iterate>`),
		"hog.hvml":   harness.Program(`<init as "all" with [] />` + forever + `<update on $all to "append" with $STR.repeat("x$?", 10000) /></iterate>`),
		"flood.hvml": harness.Program(`<p id="p" /><update on $TIMERS to "unite" with [{ id: "t", interval: 5, active: "yes" }] />
			<observe on $TIMERS for "expired:t"><update on "#p" at "textContent" with $STR.repeat("x$SYS.random()", 5000) /></observe>`),
	})
	const memory = 400 << 20
	server := rig.Start(t, "serve", site, "--metrics-addr=127.0.0.1:0", fmt.Sprint("--max-memory=", memory), "--max-busy=12s")
	// Past this the system refuses memory, and a Go program dies.
	if err := unix.Prlimit(server.Process.Pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: memory, Max: memory}, nil); err != nil {
		t.Fatal(err)
	}
	ordinary, err := attach(t.Context(), server.URL)
	if err != nil {
		t.Fatal(err)
	}
	deaf, err := attach(t.Context(), server.URL+"flood")
	if err != nil {
		t.Fatal(err)
	}
	defer deaf.Cut()
	// Browsers keep these two going: without one, they would be dropped among the crawler's.
	for _, path := range []string{"loop", "hog"} {
		if page, err := attach(t.Context(), server.URL+path); err == nil {
			defer page.Cut()
		}
	}
	var crawler errgroup.Group
	for range 8 {
		crawler.Go(func() error {
			for range 5000 / 8 {
				response, err := http.Get(server.URL)
				if err != nil {
					return err
				}
				_, _ = io.Copy(io.Discard, response.Body)
				response.Body.Close()
				if response.StatusCode != http.StatusOK {
					return errors.New("the crawler got " + response.Status)
				}
			}
			return nil
		})
	}
	crawled := make(chan error, 1)
	go func() { crawled <- crawler.Wait() }()

	clicks, slowest, add := 0, time.Duration(0), ordinary.Handle("add")
	harness.Eventually(t, func() string {
		began := time.Now()
		clicks++
		if err := click(ordinary, add, clicks, false); err != nil {
			t.Fatal(err)
		}
		slowest = max(slowest, time.Since(began))
		for _, limit := range []string{"max-busy", "max-data", "max-backlog", "max-unattached"} {
			if server.Metric(t, `hvml_limits_hit_total{limit="`+limit+`"}`) == 0 {
				return "nothing has reached " + limit
			}
		}
		if len(crawled) == 0 {
			return "the crawler has not finished"
		}
		return ""
	})
	if err := <-crawled; err != nil {
		t.Error(err)
	}
	server.WaitMetric(t, "hvml_reconnects_total", 0)
	t.Logf("%d clicks were answered, the slowest in %v", clicks, slowest)
}
