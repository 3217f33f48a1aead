package live_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/internal/host/ws"
	"github.com/hvml-live/hvml/server"
)

const gone = "no session for this token and secret"

func TestABadMessageClosesItsSocketAndChangesNothing(t *testing.T) {
	s := serve(t, server.Limits{Event: 4096})
	for name, bad := range map[string]struct {
		message string
		code    int
		reason  string
	}{
		"empty":              {``, 4400, "not JSON"},
		"cut short":          {`[2,1,"click",4,0,0,0`, 4400, "not JSON"},
		"more after the end": {`[2,1,"click",4,0,0,0]]`, 4400, "not JSON"},
		"eJSON":              {`[2,1,'click',4,0,0,0,{details:{n:1n}}]`, 4400, "not JSON"},
		"an expression":      {`[2,1,"click",4,$SYS.time,0,0]`, 4400, "not JSON"},
		"too deep":           {event(2, 1, "click", `"result":`+strings.Repeat("[", 2000)+strings.Repeat("]", 2000)), 4400, "not JSON"},
		"not UTF-8":          {"[2,1,\"click\xff\",4,0,0,0]", 4400, "not JSON"},
		"infinity":           {`[2,1,"click",4,1e999,0,0]`, 4400, "too large a number"},
		"an object":          {`{"type":"click"}`, 4400, "expected an array"},
		"too few members":    {`[2,1,"click",4]`, 4400, "member 4 should be a number"},
		"too many members":   {`[2,1,"click",4,0,0,0,{},0]`, 4400, "too many members"},
		"a wrong type":       {`[2,1,7,4,0,0,0]`, 4400, "member 2 should be a string"},
		"a fraction":         {`[2.5,1,"click",4,0,0,0]`, 4400, "member 0 should be a whole number"},
		"a negative number":  {`[2,-1,"click",4,0,0,0]`, 4400, "member 1 should be a whole number"},
		"a wrapping handle":  {`[2,1,"click",4294967300,0,0,0]`, 4400, "member 3 should be a whole number"},
		"an unknown extra":   {event(2, 1, "click", `"admin":true`), 4400, `no extra "admin"`},
		"half a field":       {event(2, 1, "click", `"fields":[4,"x"]`), 4400, "fields: member 2"},
		"a second hello":     {`["token","0123456789abcdef",0]`, 4400, "member 0 should be a number"},
		"replayed":           {event(1, 0, "click", ""), 4400, "repeated or out of order"},
		"out of order":       {event(3, 1, "click", ""), 4400, "repeated or out of order"},
		"a future batch":     {event(2, 2, "click", ""), 4400, "never sent"},
		"oversized":          {event(2, 1, "click", `"thrown":"`+strings.Repeat("x", 4096)+`"`), ws.StatusTooBig, "read limited"},
	} {
		t.Run(name, func(t *testing.T) {
			p, c := (&site{s.Server, t, s.url}).open()
			c.say(bad.message)
			_ = c.Write(c.ctx, []byte(event(2, 1, "click", "")), false) // a good one behind it is not taken either
			c.hearClose(bad.code, bad.reason)
			p.hello(1).hear("[0,1]").click(2)
		})
	}
}

func TestABadHelloLeavesThePageItsSocket(t *testing.T) {
	s := serve(t, server.Limits{})
	mine, c := s.open()
	other, _ := s.open()
	hello := func(token, secret string, received int) string {
		return fmt.Sprintf("[%q,%q,%d]", token, secret, received)
	}
	for i, bad := range []struct {
		name, message string
		code          int
		reason        string
	}{
		{"not JSON", "hello", 4400, "not JSON"},
		{"an event first", event(1, 0, "click", ""), 4400, "member 0 should be a string"},
		{"no secret", hello(mine.token, "", 0), 4400, "16 to 128 characters"},
		{"oversized", hello(mine.token, strings.Repeat("x", 600), 0), ws.StatusTooBig, "read limited"},
		{"an unknown token", hello("NOBODY", mine.secret, 0), 4404, gone},
		{"a used token", hello(mine.token, "a newly made-up secret", 0), 4404, gone},
		{"another page's secret", hello(mine.token, other.secret, 0), 4404, gone},
		{"a future batch", hello(mine.token, mine.secret, 99), 4400, "never sent"},
	} {
		t.Log(bad.name)
		stranger := s.dial().say(bad.message)
		_ = stranger.Write(stranger.ctx, []byte(event(i+2, 0, "quit", "")), false) // the socket may have closed
		stranger.hearClose(bad.code, bad.reason)
		c.click(i + 2)
	}
}

func TestAnotherOriginGetsNoSocket(t *testing.T) {
	s := serve(t, server.Limits{})
	p := s.get()
	for _, origin := range []string{"http://elsewhere.test", "http://127.0.0.1:1", "null", s.url + ".elsewhere.test"} {
		conn, err := ws.Dial(t.Context(), s.url+"/_hvml/socket", nil, http.Header{"Origin": {origin}})
		if err == nil {
			_ = conn.CloseNow()
		}
		if err == nil || !strings.Contains(err.Error(), "403") {
			t.Errorf("origin %s: %v, want status 403", origin, err)
		}
	}
	p.hello(0).hear("[0,0]").click(1)
}

func TestEventsThatNameNothingAreAcknowledgedAndDropped(t *testing.T) {
	_, c := serve(t, server.Limits{}).open()
	for i, rest := range []string{
		`"click",99,0,0,0`, `"keydown",4,0,0,0`, `"click",4,0,0,0,{"page":7}`, `"",0,0,0,0,{"fields":[4,"no field",true]}`,
		`":reply",0,0,0,0,{"call":5}`, `":pageClosed",0,0,0,0`, `":unknown",0,0,0,0`, `"rdrState:pageClosed",4,0,0,0`,
	} {
		c.say(fmt.Sprintf("[%d,%d,%s]", i+2, i+1, rest)).hear(fmt.Sprintf("[%d,%[1]d]", i+2))
	}
	c.say(event(10, 9, "click", "")).hear(`[10,10,["r",4,"2"]]`)
}
