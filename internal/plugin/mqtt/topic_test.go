package mqtt

import "testing"

func TestMatches(t *testing.T) {
	for _, test := range []struct {
		filter, topic string
		want          bool
	}{
		{"a/b", "a/b", true}, {"a/b", "a", false}, {"a", "a/b", false}, {"a/b", "a/c", false},
		{"a/+", "a/b", true}, {"a/+", "a/", true}, {"a/+", "a", false}, {"+", "a/b", false}, {"+/b", "/b", true},
		{"a/#", "a", true}, {"a/#", "a/b/c", true}, {"a/#", "ab", false},
		{"#", "$SYS/load", false}, {"$SYS/#", "$SYS/load", true}, {"$share/crew/a/+", "a/b", true},
	} {
		if got := matches(test.filter, test.topic); got != test.want {
			t.Errorf("matches(%q, %q) = %v", test.filter, test.topic, got)
		}
	}
}

func TestCheckFilter(t *testing.T) {
	for filter, valid := range map[string]bool{
		"#": true, "a/+/b/#": true, "/": true, "$share/crew/#": true,
		"": false, "a#": false, "#/a": false, "a/b+": false, "a\x00": false, "$share/crew": false,
	} {
		if err := checkFilter(filter); (err == nil) != valid {
			t.Errorf("checkFilter(%q) = %v", filter, err)
		}
	}
}
