package browser

import (
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

// knock opens a socket, sends a message, and gives the code and reason that it is closed with.
const knock = `((url, message) => new Promise((resolve) => {
	const socket = new WebSocket(url);
	socket.onopen = () => socket.send(message);
	socket.onclose = ({code, reason}) => resolve(code + " " + reason);
}))`

func TestABrowserIsToldWhyItsSocketWasClosed(t *testing.T) {
	t.Parallel()
	v := prepare(t, counter, good).recordMessages().load()
	v.add(1)
	v.want(knock+`(sockets[0].url, "[]")`, "4400 member 0 should be a string")
	v.want(knock+`(sockets[0].url, JSON.stringify([JSON.parse(sent[0])[0], "not this page's secret", 0]))`,
		"4404 there is no session for this token and secret")

	// Another port is another origin, and even the right secret is of no use there.
	stranger := v.sibling()
	stranger.Go(harness.NewProxy(t, v.server.URL, good).URL + "away.html")
	stranger.want(knock+`(...`+v.Eval(`[sockets[0].url, sent[0]]`)+`)`, "1006 ")
	v.server.WaitLog(t, "refusing a socket from another origin")

	v.add(2)
	v.want(`sockets[0].readyState === WebSocket.OPEN`, "true")
}

func TestARefusedPageStartsAgainOnceAndKeepsItsText(t *testing.T) {
	t.Parallel()
	v := prepare(t, counter+`<input />`, good).recordMessages().load()
	v.add(1)
	v.Type("input", "draft")
	v.Eval(`sockets[0].send(sent.find((m) => m.includes("click")))`)
	v.WaitText("#add", "0")
	v.add(1)
	v.want(`$("input").value`, "draft")
	v.wantLoads(2)
}
