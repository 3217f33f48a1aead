// Package url is $URL: percent-encoding, query strings and the parts of a URL.
package url

import "github.com/hvml-live/hvml/internal/lib"

// Table returns the variable's methods.
func Table() *lib.Table {
	return lib.NewTable("URL", "Percent-encoding, query strings and the parts of a URL.", []lib.Method{
		{
			Name:    "encode",
			Params:  "data string|bsequence, standard? string",
			Returns: "string",
			Doc: "Percent-encodes every byte but letters, digits and `-_.`. " +
				"A space becomes `+` under `rfc1738` (the default) and `%20` under `rfc3986`, which also " +
				"keeps `~`. " +
				"A URL takes the result as it is, and does not encode it again.",
			Example: `$URL.encode('tea & café') => 'tea+%26+caf%C3%A9'`,
			Func:    encode,
		},
		{
			Name:    "decode",
			Params:  "text string, type? string, standard? string",
			Returns: "string|bsequence",
			Doc: "Reverses `encode`, to a `string` (the default) or `binary`. " +
				"A malformed escape, or a string that is not UTF-8, raises `BadEncoding`.",
			Example: `$URL.decode('tea+%26+caf%C3%A9') => 'tea & café'`,
			Func:    decode,
		},
		{
			Name:    "build_query",
			Params:  "data data, prefix? string|null, options? string, separator? string",
			Returns: "string",
			Doc: "Writes an object or a list as a query. A list's names are its indexes after `prefix`, and nested " +
				"data gets names such as `a[b][0]`. The option `real-ejson` keeps number suffixes. " +
				"A space is `%20`, which reads back the same under `rfc1738` and `rfc3986`. " +
				"The separator is one ASCII character, `&` by default. A URL takes the result as it is.",
			Example: `$URL.build_query({ q: 'a&b', page: 2 }) => 'q=a%26b&page=2'`,
			Func:    buildQuery,
		},
		{
			Name:    "parse_query",
			Params:  "query string, options? string, separator? string",
			Returns: "object|array",
			Doc: "Reads a query into an `object` (the default; the last of a name wins) or an `array` of its values, " +
				"and skips what has no `=`. Values are `string`, `binary` or, by default, `auto`: " +
				"strings if they are UTF-8. Under `rfc3986` a `+` is not a space.",
			Example: `$URL.parse_query('q=a%26b&page=2') => { q: 'a&b', page: '2' }`,
			Func:    parseQuery,
		},
		{
			Name:    "parse",
			Params:  "url string, parts? string|null, decode? string",
			Returns: "object|string|number|null",
			Doc: "Splits an absolute URL into `scheme`, `hostname`, `port`, `username`, `password`, `path`, `query` " +
				"and `fragment`. The path has no `.` or `..` left. " +
				"A part that is absent is `null`, as is the scheme's usual port. " +
				"`parts` lists those wanted, or is `all`; a single one is returned bare. " +
				"`decode` lists which of `hostname`, `path`, `query` and `fragment` to decode, or is `all` or `none`.",
			Example: `$URL.parse('https://shop.example:8443/cart?id=4', 'port path') => { port: 8443, path: '/cart' }`,
			Func:    parse,
		},
		{
			Name:    "assembly",
			Aliases: []string{"assemble"},
			Params:  "parts object",
			Returns: "string",
			Doc: "Reverses `parse`. Each part is encoded as its place needs, as UTF-8, and escapes that it has " +
				"already are kept. A missing or malformed scheme, hostname or port raises `InvalidValue`.",
			Example: `$URL.assembly({ scheme: 'https', hostname: 'shop.example', path: '/thé vert' })` +
				` => 'https://shop.example/th%C3%A9%20vert'`,
			Func: assemble,
		},
	})
}
