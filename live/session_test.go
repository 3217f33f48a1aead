package live_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/hvml-live/hvml/server"
)

func TestResumeReplaysWhatWasMissed(t *testing.T) {
	p, old := serve(t, server.Limits{}).open()
	old.say(event(2, 1, "click", "")).say(event(3, 1, "click", ""))
	for !strings.Contains(old.read(), `"3"`) {
		t.Log("the clicks were answered one by one")
	}
	c := p.hello(1).hear("[0,3]")
	old.hearClose(4409, "newer socket")
	if first := c.read(); first == counted(2) {
		c.hear(counted(3))
	} else if first != `[2,3,["r",4,"2"],["r",4,"3"]]` {
		t.Errorf("the server replayed %s", first)
	}
}

func TestAPageThatMissedItsWelcomeCanReturn(t *testing.T) {
	p := serve(t, server.Limits{}).get()
	_ = p.hello(0).hear("[0,0]").CloseNow()
	p.hello(0).hear("[0,0]").click(1)
}

func TestTooLargeABacklogBecomesOneSnapshot(t *testing.T) {
	p, c := serve(t, server.Limits{Backlog: 1000}).open()
	c.say(event(2, 1, "ask", "")).hear(`[2,2,["seen",2],["call",1,1,[4],false,"method",["focus"]]]`)
	snapshot := c.say(event(3, 1, "big", `"details":{"size":1000}`)).read()
	if !strings.HasPrefix(snapshot, `[3,3,["reset",1]`) || !strings.HasSuffix(snapshot, `["call",1,1,[4],false,"method",["focus"]]]`) {
		t.Fatalf("want a snapshot with the unacknowledged call, got %s", snapshot)
	}
	// The next waits until this one has been acknowledged.
	c.say(event(4, 1, "big", `"details":{"size":1001}`)).say(event(5, 1, "big", `"details":{"size":1002}`)).say("[0,3]")
	if next := c.read(); !strings.HasPrefix(next, "[4,") || !strings.Contains(next, `"reset"`) || strings.Contains(next, `"call"`) {
		t.Fatalf("want a snapshot without the call, got %s", next)
	}
	if again := p.hello(3).hear("[0,5]").read(); !strings.Contains(again, `"reset"`) {
		t.Errorf("after a cut, want a snapshot, got %s", again)
	}
}

func TestAPageThatIgnoresHeartbeatsIsCut(t *testing.T) {
	p := serve(t, server.Limits{Heartbeat: 500 * time.Millisecond}).get()
	c := p.hello(0).hear("[0,0]", "[]", "[]")
	if data, _, err := c.Read(c.ctx); err == nil || c.ctx.Err() != nil {
		t.Errorf("after two heartbeats the server said %s (%v)", data, err)
	}
	p.hello(0).hear("[0,0]")
}

func TestHowASessionEnds(t *testing.T) {
	for name, end := range map[string]struct {
		limits server.Limits
		act    func(p *page)
	}{
		"no browser comes":   {server.Limits{AttachTimeout: time.Second}, func(*page) {}},
		"it does not return": {server.Limits{ResumeTimeout: time.Millisecond}, func(p *page) { _ = p.hello(0).hear("[0,0]").CloseNow() }},
		"the visitor leaves": {server.Limits{}, func(p *page) { _ = p.hello(0).hear("[0,0]").Close(4000, "") }},
		"the program is done": {server.Limits{}, func(p *page) {
			c := p.hello(0).hear("[0,0]").say(event(1, 0, "quit", ""))
			if last := c.read(); !strings.HasSuffix(last, `["end",false]]`) {
				p.t.Errorf("the last batch is %s", last)
			}
			_ = c.Close(4000, "")
		}},
	} {
		t.Run(name, func(t *testing.T) {
			s := serve(t, end.limits)
			p := s.get()
			end.act(p)
			s.waitSessions(0)
			p.hello(0).hearClose(4404, gone)
		})
	}
}

func TestScriptlessRequestsLeaveNothingBehind(t *testing.T) {
	s := serve(t, server.Limits{Unattached: 10, AttachTimeout: 2 * time.Second})
	p, c := s.open()
	_ = c.CloseNow()
	before := goleak.IgnoreCurrent()
	for range 250 {
		s.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodHead, "/", nil))
		s.get()
		if s.Sessions() > 1+10 {
			t.Fatalf("there are %d sessions", s.Sessions())
		}
	}
	s.waitSessions(1)
	// The engine keeps a few idle stacks for its coroutines until it is closed.
	goleak.VerifyNone(t, before, goleak.IgnoreAnyFunction("iter.Pull[...].func1"))
	p.hello(1).hear("[0,1]").click(2)
}

func TestEmptyBatchesCountTowardsTheBacklog(t *testing.T) {
	_, c := serve(t, server.Limits{Backlog: 100}).open()
	for n := 2; !strings.Contains(c.say(event(n, 1, "unobserved", "")).read(), `"reset"`); n++ {
		if n > 100 {
			t.Fatal("the server keeps more batches than its backlog allows")
		}
	}
}
