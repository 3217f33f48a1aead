package mqtt

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net"
	"net/url"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream"
)

// farewell is how long, in milliseconds, a broker has to take our goodbye.
const farewell = 250

// settings say how to connect.
type settings struct {
	to                           *stream.Endpoint
	clientID, username, password string
	keepAlive                    time.Duration
	limit                        int
}

func readSettings(c *lib.Call, to *stream.Endpoint, options *stream.Options) settings {
	return settings{
		to:        to,
		clientID:  cmp.Or(options.String("clientid"), "hvml"+rand.Text()[:19]), // every broker takes 23 characters
		username:  options.String("username"),
		password:  options.String("password"),
		keepAlive: max(time.Second, options.Seconds("keepalive", 30*time.Second)),
		limit:     max(1, options.MessageLimit(c)),
	}
}

// link is one connection to the broker.
type link struct {
	paho.Client
	socket net.Conn
	life   context.Context
	lose   context.CancelCauseFunc
}

// dial connects through the host, and logs in.
func (s settings) dial(ctx context.Context, receive paho.MessageHandler) (*link, error) {
	socket, err := s.to.Dial(ctx)
	if err != nil {
		return nil, err
	}
	l := &link{socket: socket}
	l.life, l.lose = context.WithCancelCause(context.Background())
	options := paho.NewClientOptions().
		AddBroker("tcp://broker"). // never resolved
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return socket, nil }).
		SetProtocolVersion(4).
		SetAutoReconnect(false).
		SetClientID(s.clientID).SetUsername(s.username).SetPassword(s.password).
		SetKeepAlive(s.keepAlive).SetConnectTimeout(s.to.Timeout).SetWriteTimeout(s.to.Timeout).
		SetDefaultPublishHandler(receive).
		SetConnectionLostHandler(func(_ paho.Client, err error) { l.lose(err) })
	options.MaxIncomingPacketSize = uint32(s.limit)
	l.Client = paho.NewClient(options)

	interrupt := context.AfterFunc(ctx, func() { socket.Close() })
	defer interrupt()
	login := l.Connect()
	login.Wait()
	switch err := login.Error(); {
	case err == nil:
		return l, nil
	case errors.Is(err, packets.ErrorRefusedNotAuthorised), errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword):
		return nil, exc.Unauthorized.New("the broker %s refuses the user name or password", s.to.Name)
	case exc.Timeout.Is(err):
		return nil, exc.Timeout.New("%s has not answered as an MQTT broker in %v", s.to.Name, s.to.Timeout)
	default:
		return nil, exc.ProtocolViolation.New("%s has not accepted an MQTT connection: %v", s.to.Name, err)
	}
}

// exchange sends a request and waits for its outcome. Sending itself may hang
// until the timeout, if the connection is lost at that moment.
func (l *link) exchange(ctx context.Context, send func() paho.Token) (token paho.Token, err error) {
	sent := make(chan paho.Token, 1)
	go func() { sent <- send() }()
	var done <-chan struct{}
	for err == nil {
		select {
		case token = <-sent:
			done = token.Done()
		case <-done:
			if err = token.Error(); err == nil {
				return token, nil
			}
		case <-l.life.Done():
			err = context.Cause(l.life)
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
	return nil, exc.ConnectionReset.New("the connection to the broker was lost: %v", err)
}

func (l *link) close() {
	l.Disconnect(farewell)
	l.socket.Close()
	l.lose(net.ErrClosed)
}
