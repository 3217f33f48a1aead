package bench

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/hvml-live/hvml/e2e/client"
	"github.com/hvml-live/hvml/e2e/harness"
)

const busyPages = 50

// A starter starts a new process, so that no trial inherits another's heap.
type starter func() *harness.Server

func product(b *testing.B, file string) starter {
	return func() *harness.Server { return rig.Start(b, "serve", file, "--max-event-rate=1000000") }
}

// floor sends the very page that the product does.
func floor(b *testing.B) starter {
	server := product(b, "testdata/counter.hvml")()
	defer server.Kill()
	_, page := server.Get(b, "")
	program, dir := peer(b, "floor"), harness.Site(b, map[string]string{"page": page})
	return func() *harness.Server { return harness.Launch(b, program, filepath.Join(dir, "page")) }
}

func newClient() *http.Client {
	return &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: busyPages, DisableCompression: true}}
}

// each runs f for every number below count, as many at once as there are busy pages.
func each(b *testing.B, count int, f func(i int) error) {
	var group errgroup.Group
	group.SetLimit(busyPages)
	for i := range count {
		group.Go(func() error { return f(i) })
	}
	check(b, group.Wait())
}

func attach(b *testing.B, s *harness.Server, count int) []*client.Page {
	pages, web := make([]*client.Page, count), newClient()
	defer web.CloseIdleConnections()
	each(b, count, func(i int) (err error) {
		pages[i], err = client.Open(web, s.URL)
		if err != nil {
			return err
		}
		return pages[i].Connect(context.Background())
	})
	return pages
}

// listen keeps pages answering heartbeats, and gives f each batch. Stop kills the server.
func listen(s *harness.Server, pages []*client.Page, f func(batch []byte)) (stop func()) {
	var listening sync.WaitGroup
	for _, page := range pages {
		listening.Go(func() {
			defer page.Cut()
			for batch, err := page.Next(context.Background()); err == nil; batch, err = page.Next(context.Background()) {
				f(batch)
			}
		})
	}
	return func() {
		s.Kill()
		listening.Wait()
	}
}

// count clicks a counter from one number up to another, and returns how long each click took.
func count(page *client.Page, from, to int) (took []time.Duration, _ error) {
	for n, add := from+1, page.Handle("add"); n <= to; n++ {
		began := time.Now()
		patch, err := page.Click(context.Background(), add)
		took = append(took, time.Since(began))
		if err != nil || !bytes.Contains(patch, fmt.Appendf(nil, `"%d"`, n)) {
			return nil, fmt.Errorf("click %d gave %s: %w", n, patch, err)
		}
	}
	return took, nil
}

// clicks gives CPU seconds, bytes up and bytes down, for one click.
func clicks(b *testing.B, start starter) func() []float64 {
	return func() []float64 {
		s := start()
		var pages []*client.Page
		for range busyPages { // one by one, so that even a long page is whole in its first paint
			pages = append(pages, attach(b, s, 1)...)
		}
		warm, last := scaled(200), scaled(3200)
		defer func() { listen(s, pages, nil)() }()
		each(b, busyPages, func(i int) error { _, err := count(pages[i], 0, warm); return err })
		before, up, down := cpuOf(b, s), pages[0].Up, pages[0].Down
		each(b, busyPages, func(i int) error { _, err := count(pages[i], warm, last); return err })
		const frameUp, frameDown = 6, 2
		n := float64(last - warm)
		return []float64{(cpuOf(b, s) - before) / n / busyPages, float64(pages[0].Up-up)/n + frameUp, float64(pages[0].Down-down)/n + frameDown}
	}
}

func BenchmarkClick(b *testing.B) {
	source, err := os.ReadFile("testdata/counter.hvml")
	check(b, err)
	long := harness.Site(b, map[string]string{"index.hvml": strings.Replace(string(source), "$0<, 100)", "$0<, 10000)", 1)})
	m := measure(11, clicks(b, product(b, "testdata/counter.hvml")), clicks(b, floor(b)), clicks(b, product(b, long)))
	report(b, map[string]float64{
		"µs": m.figure(0, 0) * 1e6, "µs-floor": m.figure(1, 0) * 1e6, "ratio": m.ratio(0, 1, 0), "ratio-target": 1.4,
		"bytes-up": m.figure(0, 1), "bytes-down": m.figure(0, 2), "10000-rows/100": m.ratio(2, 0, 0),
	})
}

func paints(b *testing.B, start starter) func() []float64 {
	return func() []float64 {
		s, web := start(), newClient()
		defer s.Kill()
		get := func(times int) {
			each(b, busyPages, func(int) error {
				for range times {
					response, err := web.Get(s.URL)
					if err != nil {
						return err
					}
					page, _ := io.ReadAll(response.Body)
					response.Body.Close()
					if bytes.Count(page, []byte("Row ")) != 100 {
						return fmt.Errorf("got %s: %s", response.Status, page)
					}
				}
				return nil
			})
		}
		get(scaled(100)) // past --max-unattached, so that each paint also ends a session
		before := cpuOf(b, s)
		get(scaled(600))
		return []float64{(cpuOf(b, s) - before) / float64(scaled(600)*busyPages)}
	}
}

func BenchmarkFirstPaint(b *testing.B) {
	m := measure(11, paints(b, product(b, "testdata/counter.hvml")), paints(b, floor(b)))
	report(b, map[string]float64{"µs": m.figure(0, 0) * 1e6, "µs-floor": m.figure(1, 0) * 1e6, "ratio": m.ratio(0, 1, 0), "ratio-target": 4})
}

// opening gives the resident bytes and CPU seconds that pages add, each having been clicked once.
func opening(b *testing.B, start starter, pages int) func() []float64 {
	return func() []float64 {
		s := start()
		memory, cpu := memoryOf(b, s), cpuOf(b, s)
		open := attach(b, s, pages)
		each(b, pages, func(i int) error { _, err := count(open[i], 0, 1); return err })
		defer listen(s, open, func([]byte) {})()
		time.Sleep(scaled(2 * time.Second))
		return []float64{memoryOf(b, s) - memory, cpuOf(b, s) - cpu}
	}
}

func BenchmarkIdleMemory(b *testing.B) {
	pages := scaled(5000)
	m := measure(3, opening(b, product(b, "testdata/counter.hvml"), pages), opening(b, floor(b), pages))
	report(b, map[string]float64{"KiB": m.figure(0, 0) / float64(pages) / 1024, "KiB-floor": m.figure(1, 0) / float64(pages) / 1024, "ratio": m.ratio(0, 1, 0), "ratio-target": 1.9})
}

func BenchmarkSessions(b *testing.B) {
	start := product(b, "testdata/counter.hvml")
	m := measure(3, opening(b, start, scaled(1000)), opening(b, start, scaled(10_000)))
	report(b, map[string]float64{"tenfold-memory": m.ratio(1, 0, 0), "tenfold-time": m.ratio(1, 0, 1)})
}

func BenchmarkAmong10000IdlePages(b *testing.B) {
	s := product(b, "testdata/counter.hvml")()
	defer listen(s, attach(b, s, scaled(10_000)), func([]byte) {})()
	twoHeartbeats, before := scaled(50*time.Second), cpuOf(b, s)
	time.Sleep(twoHeartbeats)
	idle := (cpuOf(b, s) - before) / twoHeartbeats.Seconds()

	page := attach(b, s, 1)[0]
	defer page.Cut()
	var took []time.Duration
	for n := range scaled(5000) { // spread over a heartbeat
		one, err := count(page, n, n+1)
		check(b, err)
		took = append(took, one...)
		time.Sleep(5 * time.Millisecond)
	}
	slices.Sort(took)
	report(b, map[string]float64{"idle-%-of-a-core": idle * 100, "click-p50-ms": took[len(took)/2].Seconds() * 1e3, "click-p99-ms": took[len(took)*99/100].Seconds() * 1e3})
}

// messages gives the seconds until a message is on every page, its CPU seconds, and the pages' bytes.
func messages(b *testing.B, pages int) func() []float64 {
	return func() []float64 {
		s := product(b, "testdata/topic.hvml")()
		memory, arrived := memoryOf(b, s), make(chan bool, pages)
		defer listen(s, attach(b, s, pages), func(batch []byte) { arrived <- bytes.Contains(batch, []byte(`"news"`)) })()
		sender := attach(b, s, 1)[0]
		defer sender.Cut()
		const rounds = 10
		began, cpu := time.Now(), cpuOf(b, s)
		for range rounds {
			check(b, sender.Send("click", sender.Handle("add"), ""))
			late := time.After(harness.Patience)
			for range pages {
				select {
				case right := <-arrived:
					if !right {
						b.Fatal("a page got another patch")
					}
				case <-late:
					b.Fatal("a page did not get the message")
				}
			}
		}
		return []float64{time.Since(began).Seconds() / rounds, (cpuOf(b, s) - cpu) / rounds, memoryOf(b, s) - memory}
	}
}

func BenchmarkMessageTo1000Pages(b *testing.B) {
	m := measure(3, messages(b, scaled(1000)), messages(b, scaled(10_000)))
	report(b, map[string]float64{"ms": m.figure(0, 0) * 1e3, "cpu-ms": m.figure(0, 1) * 1e3, "tenfold-time": m.ratio(1, 0, 1), "tenfold-memory": m.ratio(1, 0, 2)})
}
