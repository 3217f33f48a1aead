package library

import (
	"testing"

	"github.com/hvml-live/hvml/internal/plugin/mqtt/mqtttest"
)

func TestSmartBand(t *testing.T) {
	broker := mqtttest.Start(t)
	t.Setenv("BAND_BROKER", "tcp://"+broker.Addr)
	broker.Publish("band/walked", `{"reading": 4312}`, true)
	server := rig.Start(t, "serve", "testdata/band", "--allow-env", "BAND_BROKER", "--allow-net", broker.Addr)

	tab := rig.Open(t, server.URL)
	tab.WaitText("#link", "Connected")
	tab.WaitText("#walked", "4312")
	tab.Wait(`/^\d\d:\d\d$/.test($("#now").textContent)`, "true")
	broker.Publish("band/pulse", `{"reading": 68}`, false)
	broker.Publish("band/skin", `{"reading": 33.4}`, false)
	tab.WaitText("#pulse", "68")
	tab.WaitText("#skin", "33.4")
	tab.Screenshot("band")

	tab.Click("#find")
	if got := broker.Receive("band/buzz"); got != `{"seconds":2}` {
		t.Errorf("the band was sent %s", got)
	}

	broker.Stop()
	tab.WaitText("#link", "Out of reach")
	broker.Restart()
	tab.WaitText("#link", "Connected")
	broker.Publish("band/pulse", `{"reading": "<i>71</i>"}`, false)
	tab.WaitText("#pulse", "<i>71</i>")
}
