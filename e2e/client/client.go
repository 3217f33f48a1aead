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

// Page is one open page. It is for one goroutine at a time.
type Page struct {
	HTML  []byte
	Token string
	// Socket is the URL that Connect dials, and Header what it sends there.
	Socket string
	Header http.Header
	// Up and Down count the bytes of messages, without their frames.
	Up, Down int

	client               *http.Client
	conn                 *ws.Conn
	opened               time.Time
	secret               string
	sent, done, received uint64
	unfinished           []string // the bodies of the events after done
	unacknowledged       int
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

// Handle returns that of the element with an id in the first paint, or 0.
func (p *Page) Handle(id string) int {
	at := bytes.Index(p.HTML, []byte(` id="`+id+`"`))
	if at < 0 {
		return 0
	}
	tag, _, _ := bytes.Cut(p.HTML[bytes.LastIndexByte(p.HTML[:at], '<'):], []byte(">"))
	handle, _ := strconv.Atoi(string(regexp.MustCompile(`.* hv="?(\d+).*`).ReplaceAll(tag, []byte("$1"))))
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
	if err := p.conn.Write(ctx, fmt.Appendf(nil, "[%q,%q,%d]", p.Token, p.secret, p.received), false); err != nil {
		return err
	}
	reply, _, err := p.conn.Read(ctx)
	if err != nil {
		return err
	}
	_, arrived := numbers(reply)
	for number := arrived + 1; number <= p.sent && err == nil; number++ {
		err = p.write(number, p.unfinished[number-p.done-1])
	}
	return err
}

func (p *Page) write(number uint64, body string) error {
	if p.conn == nil {
		return errors.New("the page has no socket")
	}
	data := fmt.Appendf(nil, "[%d,%d%s]", number, p.received, body)
	p.Up, p.unacknowledged = p.Up+len(data), 0
	return p.conn.Write(context.Background(), data, false)
}

// Send sends an event; extras is "" or a JSON object. If that fails, the next Connect sends it.
func (p *Page) Send(kind string, handle int, extras string) error {
	body := fmt.Sprintf(",%q,%d,%d,32,12", kind, handle, time.Since(p.opened).Milliseconds())
	if extras != "" {
		body += "," + extras
	}
	p.sent, p.unfinished = p.sent+1, append(p.unfinished, body)
	return p.write(p.sent, body)
}

// Next returns the next batch. It answers heartbeats and acknowledges as the renderer does.
func (p *Page) Next(ctx context.Context) ([]byte, error) {
	for p.conn != nil {
		data, _, err := p.conn.Read(ctx)
		if err != nil {
			return nil, err
		}
		p.Down += len(data)
		number, done := numbers(data)
		if number == 0 {
			_ = p.write(0, "") // the next read fails too
			continue
		}
		snapshot := bytes.Contains(data[:min(len(data), 50)], []byte(`,["reset"`))
		if number != p.received+1 && !snapshot {
			return nil, fmt.Errorf("%w: batch %d came after %d", ErrOrder, number, p.received)
		}
		p.received, p.done, p.unfinished = number, done, p.unfinished[done-p.done:]
		p.unacknowledged += len(data) + 500
		if snapshot || p.unacknowledged > 8000 {
			_ = p.write(0, "")
		}
		return data, nil
	}
	return nil, errors.New("the page has no socket")
}

// ErrOrder is a batch that was lost or repeated.
var ErrOrder = errors.New("out of order")

// Settle returns the batches, joined, up to the one that finishes the last event.
func (p *Page) Settle(ctx context.Context) (batches []byte, err error) {
	for p.done < p.sent && err == nil {
		var batch []byte
		batch, err = p.Next(ctx)
		batches = append(batches, batch...)
	}
	return batches, err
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
		_ = p.conn.Close(4000, "")
		p.conn = nil
	}
}

// numbers reads the two that a message starts with.
func numbers(message []byte) (first, second uint64) {
	next := func() (n uint64) {
		for message = message[min(1, len(message)):]; len(message) > 0 && message[0]-'0' < 10; message = message[1:] {
			n = 10*n + uint64(message[0]-'0')
		}
		return n
	}
	return next(), next()
}
