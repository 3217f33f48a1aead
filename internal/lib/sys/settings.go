package sys

import (
	"context"
	"slices"
	"strings"

	"golang.org/x/text/language"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// categories returns the names of a locale's categories, the default first.
func categories() []string {
	return []string{
		"messages", "ctype", "numeric", "time", "collate", "monetary",
		"paper", "name", "address", "telephone", "measurement", "identification",
	}
}

func locale(c *lib.Call) (value.Value, error) {
	if !c.Has(0) {
		return value.String(c.Host().Locale()), nil
	}
	category, err := c.Keyword(0, categories()...)
	if err != nil {
		return nil, exc.Unsupported.New("%s", exc.From(err).Info)
	}
	return value.String(c.Host().LocaleOf(category)), nil
}

func setLocale(c *lib.Call) (value.Value, error) {
	named, err := c.Keywords(0, append(categories(), "all")...)
	if err != nil {
		return nil, exc.Unsupported.New("%s", exc.From(err).Info)
	}
	if len(named) == 0 {
		return nil, exc.InvalidValue.New("no category is named")
	}
	name, _, _ := strings.Cut(c.String(1), ".")
	if name != "C" && name != "POSIX" {
		const longest = 64
		tag, err := language.Raw.Parse(name[:min(len(name), longest)])
		if err != nil || len(name) > longest {
			return nil, exc.InvalidValue.New("%.40q is not a locale such as fr_CA", name)
		}
		name = strings.ReplaceAll(tag.String(), "-", "_")
	}
	for _, category := range categories() {
		if slices.Contains(named, category) || slices.Contains(named, "all") {
			c.Host().SetLocale(name, category)
			c.Fire(c.Self, "change:locale/"+category, value.String(name))
		}
	}
	return value.True, nil
}

func timezone(c *lib.Call) (value.Value, error) {
	return value.String(c.Host().Location().String()), nil
}

func setTimezone(c *lib.Call) (value.Value, error) {
	scope, err := c.Keyword(1, "local", "global")
	if err != nil && !c.Silently {
		return nil, err
	}
	zone, err := host.LoadLocation(c.String(0))
	if err != nil {
		return nil, err
	}
	if scope == "global" {
		return nil, exc.AccessDenied.New("a runner can set its own time zone, but not the machine's")
	}
	c.Host().SetLocation(zone)
	c.Fire(c.Self, "change:timezone", value.String(zone.String()))
	return value.True, nil
}

func cwd(c *lib.Call) (value.Value, error) { return value.String(c.Host().Dir()), nil }

func setCwd(c *lib.Call) (value.Value, error) {
	view := c.Host()
	path := c.String(0)
	if err := c.Block(func(context.Context) error { return view.Chdir(path) }); err != nil {
		return nil, err
	}
	c.Fire(c.Self, "change:cwd", value.String(view.Dir()))
	return value.True, nil
}

func dataDir(c *lib.Call) (value.Value, error) {
	dir := c.Host().DataDir()
	if dir == "" {
		return nil, exc.EntityNotFound.New("there is no data folder; name one with --data")
	}
	return value.String(dir), nil
}

func env(c *lib.Call) (value.Value, error) {
	text, set, err := c.Host().Getenv(c.String(0))
	if err == nil && !set {
		err = exc.NoSuchKey.New("the environment variable %.60q is not set", c.String(0))
		err = exc.WithAlias(err, exc.EntityNotFound)
	}
	return value.String(text), err
}

func setEnv(c *lib.Call) (value.Value, error) {
	view := c.Host()
	name := c.String(0)
	_, existed, err := view.Getenv(name)
	if err != nil {
		return nil, err
	}
	if !c.Has(1) {
		if !existed {
			return value.True, nil
		}
		c.Fire(c.Self, "change:env/shrunk", value.String(name))
		return value.True, view.Unsetenv(name)
	}
	text := c.String(1)
	if err := c.Charge(len(name) + len(text)); err != nil {
		return nil, err
	}
	if err := view.Setenv(name, text); err != nil {
		return nil, err
	}
	event := "change:env/grown"
	change := value.NewObject(1)
	if existed {
		event = "change:env"
	}
	change.Set(name, value.String(text))
	c.Fire(c.Self, event, change)
	return value.True, nil
}
