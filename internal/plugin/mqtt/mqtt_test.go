package mqtt_test

import (
	"testing"

	"go.uber.org/goleak"

	"github.com/hvml-live/hvml/internal/lib/stream"
	"github.com/hvml-live/hvml/internal/plugin/mqtt"
	"github.com/hvml-live/hvml/internal/plugin/mqtt/mqtttest"
	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// with gives programs $BROKER: its `uri`, and `stop`, `restart` and `publish(topic, payload)`.
func with(broker *mqtttest.Broker) hvmltest.Option {
	controls := value.NewObject(4)
	controls.Set("uri", value.String("tcp://"+broker.Addr))
	for name, act := range map[string]func(args []value.Value){
		"stop":    func([]value.Value) { broker.Stop() },
		"restart": func([]value.Value) { broker.Restart() },
		"publish": func(args []value.Value) { broker.Publish(value.Stringify(args[0]), stream.Octets(args[1]), false) },
	} {
		controls.Set(name, &value.Dynamic{Get: func(_ value.Caller, args []value.Value) (value.Value, error) {
			act(args)
			return value.True, nil
		}})
	}
	return func(o *interp.Options) {
		o.Variables = map[string]value.Value{"STREAM": stream.Table(mqtt.Protocol()), "BROKER": controls}
	}
}

func TestCases(t *testing.T) { hvmltest.Run(t, "testdata", with(mqtttest.Start(t))) }

func TestRefusedLogin(t *testing.T) {
	hvmltest.Expressions(t, "login", `
$STREAM.open($BROKER.uri, 'default', 'mqtt') => !Unauthorized
$STREAM.open($BROKER.uri, 'nonblock', 'mqtt') => !Unauthorized`, with(mqtttest.Start(t, "allow_anonymous false")))
}

func TestPermission(t *testing.T) {
	broker := mqtttest.Start(t)
	served := func(net ...string) hvmltest.Option {
		return func(o *interp.Options) { o.Permissions = interp.Permissions{Net: net} }
	}
	const connected = `$STREAM.open($BROKER.uri, 'nonblock', 'mqtt').connected`
	hvmltest.Expressions(t, "without", connected+" => !AccessDenied", with(broker), served())
	hvmltest.Expressions(t, "with", connected+" => true", with(broker), served(broker.Addr))
}
