package interp_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"iter"
	"log"
	"strings"
	"testing/fstest"

	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// run runs a program and returns its result as a Go value.
func run(options interp.Options, source string) any {
	engine, err := interp.New(options)
	check(err)
	defer engine.Close()
	program, err := engine.Compile("example.hvml", []byte(source))
	check(err)
	result, err := engine.Run(context.Background(), program, interp.Input{})
	check(err)
	var answer any
	check(value.To(result.Value, &answer))
	return answer
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func Example() {
	engine, err := interp.New(interp.Options{})
	check(err)
	defer engine.Close()
	program, err := engine.Compile("hello.hvml", []byte(`<hvml target="html"><body><p>Hello, $REQ.name</p></body></hvml>`))
	check(err)
	request, err := value.From(map[string]string{"name": "<world>"})
	check(err)
	result, err := engine.Run(context.Background(), program, interp.Input{Request: request})
	check(err)
	fmt.Println(result.Document)
	// Output: <!DOCTYPE html><html><head></head><body><p>Hello, &lt;world&gt;</p></body></html>
}

// A map of functions is a dynamic object. One that takes a context may block.
func Example_dynamicObject() {
	shop, err := value.From(map[string]any{
		"shout": strings.ToUpper,
		"stock": func(_ context.Context, item string) (int, error) {
			if item != "tea" {
				return 0, &value.Exception{Name: "NotFound", Info: "no " + item}
			}
			return 12, nil
		},
	})
	check(err)
	options := interp.Options{Variables: map[string]value.Value{"SHOP": shop}, Modules: map[string]value.Value{"store": shop}}
	fmt.Println(run(options, `<!DOCTYPE hvml SYSTEM "f: store:S">
		<hvml target="void">
			<init as "loaded" from "store" via "LOAD" />
			<exit with [$SHOP.shout('tea'), $S.stock('tea'), $loaded.stock('jam')] silently />
		</hvml>`))
	// Output: [TEA 12 <nil>]
}

func Example_executors() {
	options := interp.Options{
		Funcs: map[string]value.Executor{"Split": func(_ value.Caller, q value.Query) (value.Value, error) {
			return value.From(strings.Split(value.Stringify(q.On), value.Stringify(q.With)))
		}},
		Classes: map[string]value.Iterator{"Countdown": func(_ value.Caller, q value.Query) iter.Seq2[value.Value, error] {
			return func(yield func(value.Value, error) bool) {
				for n := value.Numerify(q.On); n > 0 && yield(value.Number(n), nil); {
					n--
				}
			}
		}},
	}
	fmt.Println(run(options, `<hvml target="void">
		<choose on "ready/steady" by "FUNC: Split" with "/">
			<iterate on 3 by "CLASS: Countdown"><update on $2? to "append" with $? /></iterate>
			<exit with $? />
		</choose>
	</hvml>`))
	// Output: [ready steady 3 2 1]
}

// A doorbell is a native entity with one property and one event.
type doorbell struct{ visitors []string }

func (*doorbell) Kind() value.Kind { return value.KindNative }

func (*doorbell) Property(name string) (value.Value, bool) {
	return value.String("front"), name == "door"
}

func (d *doorbell) Observe(_ string, to value.Listener) (stop func(), err error) {
	go func() {
		defer to.End()
		for _, visitor := range d.visitors {
			<-to.Emit("ring", value.String(visitor))
		}
	}()
	return nil, nil
}

func Example_observableEntity() {
	bell := &doorbell{[]string{"the post", "the plumber"}}
	fmt.Println(run(interp.Options{Variables: map[string]value.Value{"BELL": bell}}, `<hvml target="void">
		<observe on $BELL for "ring">
			<test with ($? == 'the plumber')><exit with "$? is at the $BELL.door door" /></test>
		</observe>
	</hvml>`))
	// Output: the plumber is at the front door
}

func ExampleLoader() {
	options := interp.Options{
		Permissions: interp.Permissions{Site: fstest.MapFS{"prices.csv": {Data: []byte("tea,3\njam,4\n")}}},
		Loaders: map[string]interp.Loader{".csv": func(_ value.Caller, r interp.Resource) (value.Value, error) {
			rows, err := csv.NewReader(bytes.NewReader(r.Body)).ReadAll()
			if err != nil {
				return nil, err
			}
			return value.From(rows)
		}},
	}
	fmt.Println(run(options, `<hvml target="void"><init from "prices.csv"><exit with $?[1] /></init></hvml>`))
	// Output: [jam 4]
}
