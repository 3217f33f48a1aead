package value_test

import (
	"errors"
	"math/big"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp/value"
)

type parcel struct {
	Label  string    `json:"label"`
	Grams  uint16    `json:"grams"`
	Sent   time.Time `json:"sent"`
	Seal   []byte    `json:"seal"`
	Serial *big.Int  `json:"serial"`
	Inner  *parcel   `json:"inner"`
	Tags   map[string][]float64
	Secret string `json:"-"`
}

func TestGoValuesConvertBothWays(t *testing.T) {
	sent := parcel{"tea", 250, time.Date(2031, 4, 5, 6, 7, 8, 0, time.UTC), []byte{1, 2}, big.NewInt(9), nil, map[string][]float64{"b": {1.5}, "a": {}}, ""}
	v, err := value.From(sent)
	const want = `{"label":"tea","grams":250UL,"sent":"2031-04-05T06:07:08Z","seal":bx0102,"serial":9N,"inner":null,"Tags":{"a":[],"b":[1.5]}}`
	if got := hvmltest.Show(v); err != nil || got != want {
		t.Fatalf("From gave %s, %v", got, err)
	}
	var back parcel
	if err := value.To(v, &back); err != nil || !reflect.DeepEqual(back, sent) {
		t.Errorf("To gave %+v, %v", back, err)
	}
	var natural any
	v, _ = syntax.ParseData(`{a: [1, 2L, 'x', null, true]}`)
	if err := value.To(v, &natural); err != nil || !reflect.DeepEqual(natural, map[string]any{"a": []any{1.0, int64(2), "x", nil, true}}) {
		t.Errorf("To gave %#v, %v", natural, err)
	}
}

func TestToNamesWhatDoesNotFit(t *testing.T) {
	for data, want := range map[string]string{
		`{grams: 70000}`:          "the value.grams is 70000, which Go's uint16 cannot hold",
		`{grams: 1.5}`:            "is 1.5",
		`{inner: {label: 3}}`:     "the value.inner.label is 3",
		`{Tags: {a: [1, 'two']}}`: "the value.Tags.a[1] is string",
		`{sent: 'soon'}`:          "InvalidValue: the value.sent",
	} {
		v, _ := syntax.ParseData(data)
		if err := value.To(v, new(parcel)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", data, err, want)
		}
	}
}

func TestFromRefusesCyclesAndChannels(t *testing.T) {
	loop := &parcel{}
	loop.Inner = loop
	for _, x := range []any{loop, make(chan int), func() (a, b int) { return }} {
		if _, err := value.From(x); !errors.As(err, new(*value.Exception)) {
			t.Errorf("%T: got %v", x, err)
		}
	}
}
