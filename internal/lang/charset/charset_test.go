package charset

import (
	"strings"
	"testing"
)

func TestDecode(t *testing.T) {
	const (
		html   = "text/html"
		xml    = "application/xml"
		latin1 = `<meta charset="latin1">`
	)
	for _, c := range []struct{ name, data, mediaType, charset, ending, problem string }{
		{"declaration", "<?xml version='1.0' encoding = 'Shift_JIS'?><a>\x93\xfa", xml, "", "日", ""},
		{"meta", latin1 + "caf\xe9", html, "", "café", ""},
		{"http-equiv", "<META content='text/html; charset=gbk' HTTP-EQUIV=Content-Type>\xd6\xd0", html, "", "中", ""},
		{"long head", "<style>" + strings.Repeat(" ", 2000) + "</style>" + latin1 + "\xe9", html, "", "é", ""},
		{"unknown meta first", "<meta charset=x>" + latin1 + "\xe9", html, "", "é", ""},
		{"meta in a comment", "<!--" + latin1 + "-->é", html, "", "é", ""},
		{"content alone", `<meta content="charset=latin1">é`, html, "", "é", ""},
		{"meta in plain text", latin1 + "é", "text/plain", "", "é", ""},
		{"mark before all", ByteOrderMark + latin1 + "é", html, "gbk", "é", ""},
		{"charset before meta", latin1 + "é", html, "utf-8", "é", ""},
		{"charset before declaration", "<?xml version='1.0' encoding='utf-8'?>\xe9", xml, "latin1", "é", ""},
		{"UTF-16 only in name", "<?xml version='1.0' encoding='utf-16'?>é", xml, "", "é", ""},
		{"XML in unmarked UTF-16", "<\x00?\x00\xe9\x00", xml, "", "<?é", ""},
		{"UTF-32", "\xff\xfe\x00\x00\xe9\x00\x00\x00", "", "", "é", ""},
		{"a real U+FFFD", "\xff\xfe\xfd\xff", "", "", "\uFFFD", ""},
		{"undeclared", "<p>\ncaf\xe9", html, "", "", "line 2 is not valid UTF-8"},
		{"cut UTF-16", "\xff\xfea\x00\n\x00b", "", "", "", "line 2 is not valid utf-16le"},
		{"bad Shift_JIS", "\x93", "", "sjis", "", "line 1 is not valid shift_jis"},
		{"unmarked UTF-16", "a\x00b\x00", "", "", "", "looks like UTF-16"},
		{"unknown declaration", "<?xml version='1.0' encoding='x'?>", xml, "", "", `"x" is unknown`},
	} {
		text, err := Decode([]byte(c.data), c.mediaType, c.charset)
		if c.problem != "" {
			if err == nil || !strings.Contains(err.Error(), c.problem) {
				t.Errorf("%s: got %q, %v; want the error %q", c.name, text, err, c.problem)
			}
		} else if err != nil || !strings.HasSuffix(text, c.ending) || strings.HasPrefix(text, ByteOrderMark) {
			t.Errorf("%s: got %.80q, %v; want it to end in %q", c.name, text, err, c.ending)
		}
	}
}
