package str

import (
	"encoding/xml"
	"html"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func htmlMethods() []lib.Method {
	return []lib.Method{
		{
			Name:    "htmlentities",
			Params:  "text string, flags? string",
			Returns: "string",
			Doc: "Writes `<`, `>` and `&` as entities, and more as `flags` say: " +
				"`single-quotes`, `double-quotes`, `double-encode` (the `&` of an entity too), which three are the " +
				"default, and `convert-all` (whatever HTML 4 has a name for). " +
				"A value put into a document needs none of this: it is text already.",
			Example: `$STR.htmlentities('a < b & c') => 'a &lt; b &amp; c'`,
			Func:    encodeEntities,
		},
		{
			Name:    "htmlentities!",
			Params:  "text string, flags? string",
			Returns: "string",
			Doc: "Decodes HTML 5's entities that end in `;`. `flags` are `keep-single-quotes`, `keep-double-quotes` " +
				"and, the default, `substitute-invalid`, which turns an unknown entity into U+FFFD instead of " +
				"leaving it.",
			Example: `$STR.htmlentities!('5&euro; &#x2713;') => '5€ ✓'`,
			Func:    decodeEntities,
		},
		{
			Name:    "htmlentities_encode",
			Params:  "text string, flags? string, all? any, double_encode? any",
			Returns: "string",
			Doc: "The older form of `htmlentities`. `flags` choose the quotes to encode (`quotes`, the default: " +
				"both; `compat`: double; `noquotes`), what becomes of bad UTF-8 (`substitute`, the default, or " +
				"`ignore`), whether to replace control characters (`disallowed`), and the names to use (`html401`, " +
				"the default, `xhtml`, `html5` or `xml1`).",
			Example: `$STR.htmlentities_encode('"café"', 'noquotes', true) => '"caf&eacute;"'`,
			Func:    encodeEntitiesOld,
		},
		{
			Name:    "htmlentities_decode",
			Params:  "text string, flags? string, all? any",
			Returns: "string",
			Doc: "The older form of `htmlentities!`, with the flags of `htmlentities_encode`. " +
				"Unless `all` is true, it decodes only `<`, `>`, `&` and quotes.",
			Example: `$STR.htmlentities_decode('&lt;&copy;') => '<&copy;'`,
			Func:    decodeEntitiesOld,
		},
		{
			Name:    "nl2br",
			Params:  "text string, xhtml? any, lowercase? any",
			Returns: "string",
			Doc: "Puts `<br />` before each line break: `<br>` if `xhtml` is false, and in capitals if `lowercase` " +
				"is. Like any computed string, the result is text until it is marked as markup.",
			Example: `$STR.nl2br("up\ndown", false) => "up<br>\ndown"`,
			Func:    nl2br,
		},
	}
}

// entityNames maps characters to their entities in HTML 4.
var entityNames = sync.OnceValue(func() map[rune]string {
	names := map[rune]string{}
	for name, char := range xml.HTMLEntity {
		// HTML 5 gave a few of the names to other characters.
		if entity := "&" + name + ";"; html.UnescapeString(entity) == char {
			r, _ := utf8.DecodeRuneInString(char)
			names[r] = entity
		}
	}
	return names
})

// entityAt returns what has the form of an entity at the start of s, or "", and
// its meaning, which is "" if it has none.
func entityAt(s string) (entity, meaning string) {
	body, numeric := strings.CutPrefix(s[1:], "#")
	name, rest := span(body, alphanumeric)
	if name == "" || !strings.HasPrefix(rest, ";") {
		return "", ""
	}
	entity = s[:len(s)-len(rest)+1]
	if numeric {
		base := 10
		if name[0] == 'x' || name[0] == 'X' {
			name, base = name[1:], 16
		}
		if n, err := strconv.ParseInt(name, base, 32); err != nil || n == 0 || !utf8.ValidRune(rune(n)) {
			return entity, ""
		}
	}
	// The semicolon is left over if only a prefix of the name is known, or none.
	meaning = html.UnescapeString(entity)
	if len(meaning) > 1 && strings.HasSuffix(meaning, ";") {
		return entity, ""
	}
	return entity, meaning
}

// encoding says which characters become entities, besides <, > and &.
type encoding struct {
	singleQuote     string // its entity, or "" to leave it
	doubleQuotes    bool
	named           bool // whatever else HTML 4 has a name for
	keepEntities    bool // not the & that starts an entity
	replaceControls bool // control characters become U+FFFD
}

// entityFor returns what stands for r, with which text starts, or "" to keep it.
func (e encoding) entityFor(r rune, text string) string {
	switch {
	case r == '\'':
		return e.singleQuote
	case r == '"' && !e.doubleQuotes:
		return ""
	case r == '&' && e.keepEntities:
		if _, meaning := entityAt(text); meaning != "" {
			return ""
		}
	case r == utf8.RuneError, e.replaceControls && isDisallowed(r):
		return string(utf8.RuneError)
	case r >= utf8.RuneSelf && !e.named:
		return ""
	}
	return entityNames()[r]
}

// isDisallowed reports whether r is a control character other than a tab or a line break.
func isDisallowed(r rune) bool { return unicode.IsControl(r) && !strings.ContainsRune("\t\n\r", r) }

func (e encoding) apply(env lib.Env, text string) (value.Value, error) {
	b := builder{env: env}
	copied := 0
	for at, r := range text {
		if entity := e.entityFor(r, text[at:]); entity != "" {
			_, size := utf8.DecodeRuneInString(text[at:])
			b.add(text[copied:at], entity)
			copied = at + size
		}
	}
	b.add(text[copied:])
	return b.result()
}

func encodeEntities(c *lib.Call) (value.Value, error) {
	flags, err := c.Keywords(1, "single-quotes", "double-quotes", "double-encode", "convert-all")
	if err != nil {
		return nil, err
	}
	if !c.Has(1) {
		flags = []string{"single-quotes", "double-quotes", "double-encode"}
	}
	has := func(flag string) bool { return slices.Contains(flags, flag) }
	e := encoding{doubleQuotes: has("double-quotes"), named: has("convert-all"), keepEntities: !has("double-encode")}
	if has("single-quotes") {
		e.singleQuote = "&apos;"
	}
	return e.apply(c, c.String(0))
}

// oldFlags returns a test for whether any of some flags was given.
func oldFlags(c *lib.Call) (func(...string) bool, error) {
	flags, err := c.Keywords(1,
		"compat", "quotes", "noquotes", "ignore", "substitute", "disallowed", "html401", "xml1", "xhtml",
		"html5")
	return func(wanted ...string) bool {
		return slices.ContainsFunc(flags, func(flag string) bool { return slices.Contains(wanted, flag) })
	}, err
}

func encodeEntitiesOld(c *lib.Call) (value.Value, error) {
	has, err := oldFlags(c)
	if err != nil {
		return nil, err
	}
	e := encoding{
		doubleQuotes:    !has("noquotes"),
		named:           c.Bool(2) && !has("xml1"),
		keepEntities:    !onByDefault(c, 3),
		replaceControls: has("disallowed"),
	}
	switch {
	case has("compat", "noquotes"):
		e.singleQuote = ""
	case has("xml1", "xhtml", "html5"):
		e.singleQuote = "&apos;"
	default:
		e.singleQuote = "&#039;"
	}
	text := c.String(0)
	if has("ignore") {
		text = strings.ToValidUTF8(text, "")
	}
	return e.apply(c, text)
}

// decoding says which entities become characters.
type decoding struct {
	keepSingleQuotes, keepDoubleQuotes bool
	onlySpecial                        bool // only those of <, >, & and quotes
	substituteInvalid                  bool // an unknown one becomes U+FFFD
}

// textFor returns what to write for the results of entityAt.
func (d decoding) textFor(entity, meaning string) string {
	if meaning == "" {
		if d.substituteInvalid {
			return string(utf8.RuneError)
		}
		return entity
	}
	isKeptQuote := meaning == "'" && d.keepSingleQuotes || meaning == `"` && d.keepDoubleQuotes
	if isKeptQuote {
		return entity
	}
	if d.onlySpecial && strings.Trim(meaning, `<>&"'`) != "" {
		return entity
	}
	return meaning
}

func (d decoding) apply(env lib.Env, text string) (value.Value, error) {
	b := builder{env: env}
	for at := strings.IndexByte(text, '&'); at >= 0; at = strings.IndexByte(text, '&') {
		if entity, meaning := entityAt(text[at:]); entity != "" {
			b.add(text[:at], d.textFor(entity, meaning))
			text = text[at+len(entity):]
		} else {
			b.add(text[:at+1])
			text = text[at+1:]
		}
	}
	b.add(text)
	return b.result()
}

func decodeEntities(c *lib.Call) (value.Value, error) {
	flags, err := c.Keywords(1, "keep-single-quotes", "keep-double-quotes", "substitute-invalid")
	if err != nil {
		return nil, err
	}
	return decoding{
		keepSingleQuotes:  slices.Contains(flags, "keep-single-quotes"),
		keepDoubleQuotes:  slices.Contains(flags, "keep-double-quotes"),
		substituteInvalid: slices.Contains(flags, "substitute-invalid") || !c.Has(1),
	}.apply(c, c.String(0))
}

func decodeEntitiesOld(c *lib.Call) (value.Value, error) {
	has, err := oldFlags(c)
	if err != nil {
		return nil, err
	}
	return decoding{
		keepSingleQuotes:  has("compat", "noquotes"),
		keepDoubleQuotes:  has("noquotes"),
		onlySpecial:       !c.Bool(2) || has("xml1"),
		substituteInvalid: has("substitute"),
	}.apply(c, c.String(0))
}

func nl2br(c *lib.Call) (value.Value, error) {
	tag := "<br>"
	if onByDefault(c, 1) {
		tag = "<br />"
	}
	if !onByDefault(c, 2) {
		tag = strings.ToUpper(tag)
	}
	b := builder{env: c.Env}
	text := c.String(0)
	for at := strings.IndexAny(text, "\r\n"); at >= 0; at = strings.IndexAny(text, "\r\n") {
		end := at + 1
		if strings.HasPrefix(text[at:], "\r\n") {
			end++
		}
		b.add(text[:at], tag, text[at:end])
		text = text[end:]
	}
	b.add(text)
	return b.result()
}
