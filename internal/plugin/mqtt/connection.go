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

const (
	// disconnectMillis is how long a broker has to take the last packet before the socket is closed.
	disconnectMillis = 250
	// protocolVersion is the number by which MQTT 3.1.1 goes on the wire.
	protocolVersion = 4
)

// settings say how to connect. They do not change after the stream is opened.
type settings struct {
	to                           *stream.Endpoint
	clientID, username, password string
	keepAlive                    time.Duration
	maxMessage                   int // in bytes, each way
}

func readSettings(c *lib.Call, to *stream.Endpoint, options *stream.Options) settings {
	randomID := "hvml" + rand.Text()[:19] // 23 characters are the most that every broker must take
	return settings{
		to:         to,
		clientID:   cmp.Or(options.String("clientid"), randomID),
		username:   options.String("username"),
		password:   options.String("password"),
		keepAlive:  max(time.Second, options.Seconds("keepalive", 30*time.Second)),
		maxMessage: max(1, options.MessageLimit(c)),
	}
}

// A connection is one socket to the broker, with a Paho client of its own. It is never
// used again once it is lost. Any goroutine may use it.
type connection struct {
	paho.Client
	socket net.Conn
	// lifetime ends when the connection is lost, and has the reason as its cause.
	lifetime context.Context
	markLost context.CancelCauseFunc
}

// dial connects and logs in. The socket comes from the host, which checks permissions, and not from Paho.
func (s settings) dial(ctx context.Context, receive paho.MessageHandler) (*connection, error) {
	socket, err := s.to.Dial(ctx)
	if err != nil {
		return nil, err
	}
	conn := &connection{socket: socket}
	conn.lifetime, conn.markLost = context.WithCancelCause(context.Background())
	options := paho.NewClientOptions().
		AddBroker("tcp://broker"). // Paho needs an address, but this one is never looked up
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return socket, nil }).
		SetProtocolVersion(protocolVersion).
		SetAutoReconnect(false).
		SetClientID(s.clientID).SetUsername(s.username).SetPassword(s.password).
		SetKeepAlive(s.keepAlive).SetConnectTimeout(s.to.Timeout).SetWriteTimeout(s.to.Timeout).
		SetDefaultPublishHandler(receive).
		SetConnectionLostHandler(func(_ paho.Client, err error) { conn.markLost(err) })
	options.MaxIncomingPacketSize = uint32(s.maxMessage)
	conn.Client = paho.NewClient(options)

	// Paho takes no context, so the way to interrupt the login is to close its socket.
	stopWatching := context.AfterFunc(ctx, func() { socket.Close() })
	defer stopWatching()
	login := conn.Connect()
	login.Wait()
	if err := login.Error(); err != nil {
		return nil, s.explainLogin(err)
	}
	return conn, nil
}

// explainLogin turns Paho's error from a login into an exception.
func (s settings) explainLogin(err error) error {
	switch {
	case errors.Is(err, packets.ErrorRefusedNotAuthorised), errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword):
		return exc.Unauthorized.New("the broker %s refuses the user name or password", s.to.Name)
	case exc.Timeout.Is(err):
		return exc.Timeout.New("%s has not answered as an MQTT broker in %v", s.to.Name, s.to.Timeout)
	default:
		return exc.ProtocolViolation.New("%s has not accepted an MQTT connection: %v", s.to.Name, err)
	}
}

// exchange sends a request and waits for its outcome, unless the connection or ctx ends first.
func (conn *connection) exchange(ctx context.Context, send func() paho.Token) (paho.Token, error) {
	// If the connection is lost at this moment, send itself may hang until the timeout.
	sent := make(chan paho.Token, 1)
	go func() { sent <- send() }()
	var token paho.Token
	var answered <-chan struct{} // nil, and so never ready, until send has returned
	for {
		select {
		case token = <-sent:
			answered = token.Done()
		case <-answered:
			if err := token.Error(); err != nil {
				return nil, errLost(err)
			}
			return token, nil
		case <-conn.lifetime.Done():
			return nil, errLost(context.Cause(conn.lifetime))
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

func errLost(cause error) error {
	return exc.ConnectionReset.New("the connection to the broker was lost: %v", cause)
}

func (conn *connection) close() {
	conn.Disconnect(disconnectMillis)
	conn.socket.Close()
	conn.markLost(net.ErrClosed)
}
