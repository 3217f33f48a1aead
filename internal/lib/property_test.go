package lib_test

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/url"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hvml-live/hvml/internal/host/ws"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/page"
	"github.com/hvml-live/hvml/internal/plugin/mqtt/mqtttest"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

var (
	rounds = flag.Int("rounds", 40, "calls of each method with random arguments")
	seed   = flag.Uint64("seed", 1, "of the random arguments")
)

const (
	dataLimit = 2 << 20
	// What is counted includes garbage: a slice that grows by a quarter at a
	// time allocates five times its size, and a result may be copied once or twice.
	mostAllocated = 16 * dataLimit
	// patience ends a call that waits, as for a connection that never comes.
	patience = 50 * time.Millisecond
)

// entities says how a program gets an entity of each table that is not a variable.
var entities = map[string][]string{
	"dirStream": {`$FS.opendir('.')`}, "FILE.txt": {`$FILE.txt`}, "FILE.bin": {`$FILE.bin`},
	"stream": {
		`$STREAM.from("one\ntwo é\n")`, `$STREAM.from_buffer(8)`, `$STREAM.open('file://note.txt')`,
		`$STREAM.open($_TEST.web, 'nonblock')`,
	},
	"websocket":     {`$STREAM.open($_TEST.web, 'default', 'websocket')`},
	"mqtt":          {`$STREAM.open($_TEST.broker, 'default', 'mqtt')`},
	"streamSocket":  {`$SOCKET.stream('inet://127.0.0.1:0')`},
	"dgramSocket":   {`$SOCKET.dgram('inet://127.0.0.1:0')`},
	"SQLiteConnect": {`$SQLITE.connect(':memory:')`},
	"SQLiteCursor":  {`$SQLITE.connect(':memory:').execute('SELECT 1 AS a, 2.5 AS b UNION SELECT null, zeroblob(9)')`},
	"coroutine":     {`$CRTN.native_crtn($CRTN.cid)`},
	"channel":       {`$RUNNER.chan($RUNNER.mktempchan(2))`},
	"collection":    {`$DOC.query('p')`, `$DOC.query('q')`},
	"topic":         {`$_HUB.topic('news')`},
	"_PAGE":         {`$_TEST.page`},
	"upload":        {`$_TEST.upload`},
}

// These act on the whole machine, so no test gives them random arguments. A
// served program is refused them whatever the arguments are.
var machineWide = []string{"$SYS.kill", "$SYS.time!", "$SYS.time_us!"}

// TestRandomArguments calls every method of every table as a served program
// would. None may panic, hang, or allocate much more than the session's limit.
func TestRandomArguments(t *testing.T) {
	web, broker := silentWebSocket(t), mqtttest.Start(t).Addr
	for _, table := range allTables(t) {
		t.Run(table.Name, func(t *testing.T) {
			d := newDriver(t, web, broker)
			receivers := entities[table.Name]
			if receivers == nil {
				receivers = []string{"$" + table.Name}
			}
			var programs []*interp.Program
			for _, receiver := range receivers {
				programs = append(programs, d.compile(receiver))
			}
			for i, m := range table.Methods {
				if slices.Contains(machineWide, m.FullName()) {
					continue
				}
				random := rand.New(rand.NewPCG(*seed, uint64(i)))
				for round := 0; round < *rounds && d.run(programs[round%len(programs)], m.Name, random); round++ {
				}
			}
		})
	}
}

// silentWebSocket starts a server that reads messages and sends none.
func silentWebSocket(t *testing.T) (address string) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		conn, err := ws.Accept(w, r)
		if err != nil {
			return
		}
		defer func() { _ = conn.CloseNow() }()
		for conn.SetReadLimit(-1); err == nil; {
			_, _, err = conn.Read(context.Background())
		}
	}))
	t.Cleanup(server.Close)
	return server.Listener.Addr().String()
}

// A driver runs a program for each call, which hands $_TEST.call its receiver.
type driver struct {
	*testing.T
	engine *interp.Engine
	places []string
	call   value.Func
}

type noVisit struct{}

func (noVisit) Navigate(_, _ string) {}
func (noVisit) LogOut(string)        {}

func newDriver(t *testing.T, web, broker string) *driver {
	d := &driver{T: t, places: []string{"note.txt", "file://note.txt", ".", "new", ":memory:", "inet://" + web, "http://" + web + "/a?b=c#d"}}
	hooks, upload := value.NewObject(5), newUpload(t)
	hooks.Set("web", value.String("inet://"+web))
	hooks.Set("broker", value.String("inet://"+broker))
	hooks.Set("upload", upload)
	hooks.Set("call", &value.Dynamic{Get: func(c value.Caller, args []value.Value) (value.Value, error) { return d.call(c, args) }})
	hooks.Set("page", &value.Dynamic{Get: func(value.Caller, []value.Value) (value.Value, error) {
		response := &page.Response{Header: http.Header{}}
		return &page.Page{Entity: lib.Entity{Table: page.Table()}, Visit: noVisit{}, URL: &url.URL{Path: "/"}, Response: response}, nil
	}})
	dir := t.TempDir()
	options := interp.Options{
		Permissions: interp.Permissions{SiteDir: dir, Data: dir, Net: []string{web, broker, "127.0.0.1:0"}, Env: []string{"a", "A"}},
		Limits:      interp.Limits{Data: dataLimit, Busy: time.Minute},
		Log:         slog.New(slog.DiscardHandler),
	}
	plugIn(&options)
	options.Variables["_TEST"] = hooks
	var err error
	d.engine, err = interp.New(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { d.engine.Close() })
	return d
}

func (d *driver) compile(receiver string) *interp.Program {
	program, err := d.engine.Compile("random.hvml", []byte(`<hvml target="html"><body><p id="a" class="b">text</p>`+strings.Repeat("<p>more</p>", 20)+`
		<inherit silently>$FS.file_contents!('note.txt', "one\ntwo é\n")</inherit>
		<inherit>$_TEST.call(`+receiver+`, $STREAM.from('1 a'), $STREAM.from_buffer(0), $DATA.makebytesbuffer(16), $FS.opendir('.'), $STR)</inherit>
	</body></hvml>`))
	if err != nil {
		d.Fatal(err)
	}
	return program
}

// run calls one method once, and reports whether it behaved.
func (d *driver) run(program *interp.Program, name string, random *rand.Rand) (ok bool) {
	ctx, cancel := context.WithCancel(d.Context())
	defer cancel()
	problem := "the program never made the call"
	d.call = func(c value.Caller, args []value.Value) (value.Value, error) {
		base, setter := strings.CutSuffix(name, "!")
		property, _ := args[0].(value.Native).Property(base)
		m := property.(*lib.Property).Get
		if setter {
			m = property.(*lib.Property).Set
		}
		in := inventor{random, wordsOf(m), d.places, args[1:]}
		call := &lib.Call{Env: c.(lib.Env), Method: m, Self: args[0], Args: in.arguments(m), Silently: random.IntN(4) == 0}
		shown := show(call.Args)
		defer time.AfterFunc(patience, cancel).Stop()
		problem = misbehaviour(call)
		if problem != "" {
			problem = fmt.Sprintf("(%s) %s", shown, problem)
		}
		return value.Null, nil
	}
	_, err := d.engine.Run(ctx, program, interp.Input{})
	if problem != "" {
		d.Errorf("%s %s (%v)", name, problem, err)
	}
	return problem == ""
}

func misbehaviour(call *lib.Call) (problem string) {
	defer func() {
		if cause := recover(); cause != nil {
			problem = fmt.Sprintf("panics: %v\n%s", cause, debug.Stack())
		}
	}()
	before := allocated()
	result, err := call.Invoke()
	used := allocated() - before
	switch {
	case used > mostAllocated:
		return fmt.Sprintf("allocates %d bytes under a limit of %d", used, dataLimit)
	case exc.InternalFailure.Is(err), exc.CPUTimeLimitExceeded.Is(err):
		return "raises " + err.Error()
	case err == nil && result == nil:
		return "gives neither a value nor an exception"
	case err == nil && !result.Kind().IsContainer():
		if size, _ := value.Size(result, dataLimit); size > dataLimit {
			return fmt.Sprintf("gives %d bytes under a limit of %d", size, dataLimit)
		}
	}
	return ""
}

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

func show(args []value.Value) string {
	var shown []string
	for _, arg := range args {
		text, whole := ejson.Format{Typed: true}.AppendAtMost(nil, arg, 2*long)
		if !whole || len(text) > 100 {
			text = fmt.Appendf(nil, "a long %s %.60s…", arg.Kind(), text)
		}
		shown = append(shown, string(text))
	}
	return strings.Join(shown, ", ")
}
