package live

import (
	"encoding/json"
	"math"
	"testing"
	"unicode/utf8"
)

// FuzzDecode checks that whatever the decoder takes is JSON, and means to it
// what it means to encoding/json.
func FuzzDecode(f *testing.F) {
	for _, seed := range []string{
		`["TOKEN","0123456789abcdef",3]`,
		`[0,12]`,
		`[1,0,"click",5,812,-20,9.5]`,
		`[2,1,"input",7,1e3,0,0,{"fields":[7,"a\"\u6f22\ud83c\udf50\ud83d",false,8,"on",true],"page":2,"direct":true}]`,
		`[3,1,"submit",6,0,0,0,{"details":{"data":{"a":["1","2"],"b":null}}}]`,
		`[4,9007199254740992,":reply",0,0,0,0,{"call":1,"result":[{}],"thrown":"TypeError"}]`,
		`[1,0,'click',5L,1e999,NaN,0,{page:1,}]`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var members []json.RawMessage // extras may hold numbers that no float64 can
		wantErr := json.Unmarshal(data, &members)
		same := func(at int, got any) {
			t.Helper()
			if wantErr != nil {
				t.Fatalf("%q was taken: %v", data, wantErr)
			}
			var want any
			if err := json.Unmarshal(members[at], &want); err != nil || want != got {
				t.Errorf("member %d of %q is %#v, want %#v (%v)", at, data, got, want, err)
			}
		}
		if h, err := decodeHello(data); err == nil {
			same(0, h.token)
			same(1, h.secret)
			same(2, float64(h.received))
		}
		m, err := decodeMessage(data)
		if err != nil {
			return
		}
		same(0, float64(m.number))
		same(1, float64(m.received))
		if m.number == 0 {
			return
		}
		e := m.event
		for i, got := range []any{e.Type, float64(e.Target), e.TimeStamp, e.X, e.Y} {
			same(2+i, got)
		}
		if m.result == nil || m.page < 0 || m.page > math.MaxInt32 {
			t.Errorf("%q gave %+v", data, m)
		}
		for _, field := range e.Fields {
			if !utf8.ValidString(field.Value) {
				t.Errorf("%q gave the value %q", data, field.Value)
			}
		}
	})
}
