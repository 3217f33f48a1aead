// Package client speaks a page's side of docs/protocol.md without a browser, so
// that tests and benchmarks can hold thousands of pages.
package client

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"time"

	"github.com/hvml-live/hvml/internal/host/ws"
)

const (
	// A page acknowledges batches once they weigh more than acknowledgeAfter. Each weighs
	// its length in bytes and batchWeight more, so that many small ones count too.
	acknowledgeAfter = 8000
	batchWeight      = 500
	// statusLeaving is the status with which a page closes its socket for good.
	statusLeaving = 4000
)

// ErrOrder is a batch that was lost or repeated.
var ErrOrder = errors.New("out of order")

var errNoSocket = errors.New("the page has no socket")

// Page is one open page. It is for one goroutine at a time.
type Page struct {
	HTML  []byte // the first paint
	Token string // names the session
	// Socket is the URL that Connect dials, and Header what it sends there.
	Socket string
	Header http.Header
	// Up and Down count the bytes of messages, without their frames.
	Up, Down int

	client *http.Client
	conn   *ws.Conn // nil while there is no socket
	opened time.Time
	secret string // proves, when the page resumes, that it is the one that first connected

	lastSent uint64 // the number of the last event
	lastDone uint64 // the number of the last event whose handlers have finished
	// unfinished has the bodies of the events after lastDone, in case they must be sent again.
	unfinished []string

	lastBatch      uint64 // the number of the last batch received
	unacknowledged int    // the weight of the batches since the page last sent anything
}

// Open gets a live page, and does not connect yet.
func Open(client *http.Client, address string) (*Page, error) {
	response, err := client.Get(address)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	p := &Page{client: client, secret: rand.Text(), opened: time.Now()}
	p.HTML, err = io.ReadAll(response.Body)
	if err != nil {
		return nil, err
	}
	_, rest, _ := bytes.Cut(p.HTML, []byte("data-hvml='"))
	text, _, _ := bytes.Cut(rest, []byte("'"))
	var setup struct{ Socket, Token string }
	if json.Unmarshal(text, &setup) != nil {
		return nil, fmt.Errorf("%s is no live page: %s", address, response.Status)
	}
	socket, err := url.Parse(setup.Socket)
	if err != nil {
		return nil, err
	}
	p.Token, p.Socket = setup.Token, response.Request.URL.ResolveReference(socket).String()
	return p, nil
}

// Handle returns the handle of the element that has an id in the first paint, or 0.
func (p *Page) Handle(id string) int {
	at := bytes.Index(p.HTML, []byte(` id="`+id+`"`))
	if at < 0 {
		return 0
	}
	tagStart := bytes.LastIndexByte(p.HTML[:at], '<')
	tag, _, _ := bytes.Cut(p.HTML[tagStart:], []byte(">"))
	found := regexp.MustCompile(`.* hv="?(\d+)`).FindSubmatch(tag)
	if found == nil {
		return 0
	}
	handle, _ := strconv.Atoi(string(found[1]))
	return handle
}

// Connect attaches or resumes, and sends again the events that did not arrive.
func (p *Page) Connect(ctx context.Context) (err error) {
	p.Cut()
	p.conn, err = ws.Dial(ctx, p.Socket, p.client, p.Header)
	if err != nil {
		return err
	}
	p.conn.SetReadLimit(-1)
	hello := fmt.Appendf(nil, "[%q,%q,%d]", p.Token, p.secret, p.lastBatch)
	if err := p.conn.Write(ctx, hello, false); err != nil {
		return err
	}
	welcome, _, err := p.conn.Read(ctx)
	if err != nil {
		return err
	}
	_, lastArrived := leadingNumbers(welcome)
	for number := lastArrived + 1; number <= p.lastSent; number++ {
		if err := p.write(number, p.unfinished[number-p.lastDone-1]); err != nil {
			return err
		}
	}
	return nil
}

// write sends an event. Every message also acknowledges the batches so far.
func (p *Page) write(number uint64, body string) error {
	if p.conn == nil {
		return errNoSocket
	}
	data := fmt.Appendf(nil, "[%d,%d%s]", number, p.lastBatch, body)
	p.Up += len(data)
	p.unacknowledged = 0
	return p.conn.Write(context.Background(), data, false)
}

// acknowledge sends a message without an event. If that fails, so does the next read.
func (p *Page) acknowledge() { _ = p.write(0, "") }

// Send sends an event; extras is "" or a JSON object. If that fails, the next Connect sends it.
func (p *Page) Send(kind string, handle int, extras string) error {
	const x, y = 32, 12 // where the pointer is
	body := fmt.Sprintf(",%q,%d,%d,%d,%d", kind, handle, time.Since(p.opened).Milliseconds(), x, y)
	if extras != "" {
		body += "," + extras
	}
	p.lastSent++
	p.unfinished = append(p.unfinished, body)
	return p.write(p.lastSent, body)
}

// Next returns the next batch. It answers heartbeats and acknowledges as the renderer does.
func (p *Page) Next(ctx context.Context) ([]byte, error) {
	for p.conn != nil {
		data, _, err := p.conn.Read(ctx)
		if err != nil {
			return nil, err
		}
		p.Down += len(data)
		number, done := leadingNumbers(data)
		if number == 0 { // a heartbeat
			p.acknowledge()
			continue
		}
		// A snapshot replaces all that came before it, so it may follow a gap.
		snapshot := isSnapshot(data)
		if number != p.lastBatch+1 && !snapshot {
			return nil, fmt.Errorf("%w: batch %d came after %d", ErrOrder, number, p.lastBatch)
		}
		p.lastBatch = number
		p.unfinished = p.unfinished[done-p.lastDone:]
		p.lastDone = done
		p.unacknowledged += len(data) + batchWeight
		if snapshot || p.unacknowledged > acknowledgeAfter {
			p.acknowledge()
		}
		return data, nil
	}
	return nil, errNoSocket
}

// isSnapshot looks only at the start of a batch, where its first operation is.
func isSnapshot(batch []byte) bool {
	start := batch[:min(len(batch), 50)]
	return bytes.Contains(start, []byte(`,["reset"`))
}

// Settle returns the batches, joined, up to the one that finishes the last event.
func (p *Page) Settle(ctx context.Context) ([]byte, error) {
	var batches []byte
	for p.lastDone < p.lastSent {
		batch, err := p.Next(ctx)
		if err != nil {
			return batches, err
		}
		batches = append(batches, batch...)
	}
	return batches, nil
}

// Click clicks an element, and returns what that changed.
func (p *Page) Click(ctx context.Context, handle int) ([]byte, error) {
	if err := p.Send("click", handle, ""); err != nil {
		return nil, err
	}
	return p.Settle(ctx)
}

// Cut drops the socket as a bad network would.
func (p *Page) Cut() {
	if p.conn != nil {
		_ = p.conn.CloseNow()
		p.conn = nil
	}
}

// Leave ends the session, as a visitor who goes elsewhere does.
func (p *Page) Leave() {
	if p.conn != nil {
		_ = p.conn.Close(statusLeaving, "")
		p.conn = nil
	}
}

// leadingNumbers reads the two numbers that a message starts with, or gives 0 for one that is missing.
// It does not parse the JSON, so that a benchmark measures the server and not this client.
func leadingNumbers(message []byte) (first, second uint64) {
	first, rest := cutNumber(bytes.TrimPrefix(message, []byte("[")))
	second, _ = cutNumber(bytes.TrimPrefix(rest, []byte(",")))
	return first, second
}

func cutNumber(text []byte) (n uint64, rest []byte) {
	for len(text) > 0 && '0' <= text[0] && text[0] <= '9' {
		n = 10*n + uint64(text[0]-'0')
		text = text[1:]
	}
	return n, text
}
