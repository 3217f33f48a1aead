package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"unicode"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// command is the source for lcmd:///path/of/executable or lcmd:name. Its
// parameters are "cmdLine", whose first word repeats the executable's name, or
// "args", a list. The output is a JSON array of its lines, unless "type" gives
// its media type.
type command struct {
	url        string
	executable string
	args       []string
	mediaType  string
}

func newCommand(ref string, params value.Value) (source, error) {
	c := &command{url: ref, executable: FilePath(ref)}
	if params.Kind() <= value.KindNull {
		return c, nil
	}
	fields, ok := params.(*value.Object)
	if !ok {
		return nil, exc.WrongDataType.New("lcmd: parameters are %s, want an object", params.Kind())
	}
	for key, v := range fields.All() {
		switch key {
		case "cmdLine":
			words, err := splitWords(v)
			if err != nil {
				return nil, err
			}
			c.args = append(c.args, words[min(1, len(words)):]...)
		case "args":
			list, ok := v.(value.List)
			if !ok {
				return nil, exc.WrongDataType.New("lcmd: args is %s, want an array", v.Kind())
			}
			for arg := range list.Values() {
				c.args = append(c.args, value.Stringify(arg))
			}
		case "type":
			c.mediaType = strings.ToLower(value.Stringify(v))
		default:
			return nil, exc.InvalidValue.New("lcmd: %.40q is not one of the parameters cmdLine, args and type", key)
		}
	}
	return c, nil
}

// splitWords splits at spaces outside quotes. A substituted value is never
// split, and its quotes are text.
func splitWords(line value.Value) (words []string, err error) {
	parts := []string{value.Stringify(line)}
	var holes []markup.Hole
	if s, ok := line.(*markup.String); ok {
		parts, holes = s.Shape.Parts, s.Holes
	}
	var word strings.Builder
	var quote rune   // the open quotation mark, or 0
	started := false // there is a word, even if it is only ""
	endWord := func() {
		if started {
			words = append(words, word.String())
		}
		word.Reset()
		started = false
	}
	for i, part := range parts {
		for _, r := range part {
			switch {
			case quote != 0 && r == quote:
				quote = 0
			case quote == 0 && (r == '"' || r == '\''):
				quote = r
				started = true
			case quote == 0 && unicode.IsSpace(r):
				endWord()
			default:
				word.WriteRune(r)
				started = true
			}
		}
		if i < len(holes) {
			word.WriteString(holes[i].Text)
			started = true
		}
	}
	if quote != 0 {
		return nil, exc.InvalidValue.New("lcmd: cmdLine has a %c that is not closed", quote)
	}
	endWord()
	return words, nil
}

func (c *command) String() string { return c.url }

func (c *command) load(ctx context.Context, view *host.View, read readFunc) (*Resource, error) {
	ctx, kill := context.WithCancel(ctx)
	defer kill()
	cmd, err := view.Command(ctx, c.executable, c.args...)
	if err != nil {
		return nil, err
	}
	var stderr firstBytes
	cmd.Stderr = &stderr
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	// The process's own children may hold the pipe open after it is killed.
	context.AfterFunc(ctx, func() { _ = out.Close() })
	body, err := read(out, -1)
	if err != nil {
		kill()
	}
	err = cmp.Or(err, cmd.Wait())
	if err != nil {
		if _, exited := errors.AsType[*exec.ExitError](err); exited && len(stderr) > 0 {
			err = fmt.Errorf("%w: %q", err, strings.TrimSpace(string(stderr)))
		}
		return nil, err
	}
	resource := &Resource{URL: c.url, MediaType: c.mediaType, Body: body}
	if c.mediaType != "" {
		return resource, nil
	}
	text, err := resource.Text()
	if err != nil {
		return nil, err
	}
	return &Resource{URL: c.url, MediaType: "application/json", Body: linesAsJSON(text)}, nil
}

func linesAsJSON(text string) []byte {
	out := []byte{'['}
	for line := range strings.Lines(text) {
		if len(out) > 1 {
			out = append(out, ',')
		}
		out = ejson.AppendQuoted(out, strings.TrimRight(line, "\r\n"))
	}
	return append(out, ']')
}

// firstBytes keeps enough of what is written to it for a message.
type firstBytes []byte

func (b *firstBytes) Write(p []byte) (int, error) {
	const most = 500
	*b = append(*b, p[:min(len(p), most-len(*b))]...)
	return len(p), nil
}
