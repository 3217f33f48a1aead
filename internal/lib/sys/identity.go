package sys

import (
	"cmp"
	"runtime/debug"
	"strings"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func constant(c *lib.Call) (value.Value, error) {
	switch c.String(0) {
	case "HVML_SPEC_VERSION", "HVML_PREDEF_VARS_SPEC_VERSION":
		return value.String("1.0"), nil
	case "HVML_SPEC_RELEASE", "HVML_PREDEF_VARS_SPEC_RELEASE":
		return value.String("硕鼠"), nil
	case "HVML_INTRPR_NAME":
		return value.String("hvml"), nil
	case "HVML_INTRPR_VERSION", "HVML_INTRPR_RELEASE":
		return value.String(version()), nil
	}
	return nil, exc.NoSuchKey.New("there is no constant %.60q", c.String(0))
}

// version is that of this module, which may be a dependency of the binary.
func version() string {
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(build.Deps, &build.Main) {
			if number, ok := strings.CutPrefix(module.Version, "v"); ok && module.Path == "github.com/hvml-live/hvml" {
				return number
			}
		}
	}
	return "0.0.0"
}

func unameParts() []string {
	return []string{
		"kernel-name", "nodename", "kernel-release", "kernel-version",
		"machine", "processor", "hardware-platform", "operating-system",
	}
}

func describe(s host.System) *value.Object {
	parts := unameParts()
	o := value.NewObject(len(parts))
	for i, text := range []string{s.Kernel, s.Node, s.Release, s.Version, s.Machine, s.Machine, s.Machine, s.OS} {
		o.Set(parts[i], value.String(text))
	}
	return o
}

func uname(c *lib.Call) (value.Value, error) { return describe(c.Host().System()), nil }

func unameText(c *lib.Call) (value.Value, error) {
	parts := describe(c.Host().System())
	wanted := cmp.Or(strings.TrimSpace(c.StringOr(0, "")), "default")
	var texts []string
	for word := range strings.FieldsSeq(strings.ToLower(wanted)) {
		for name, part := range parts.All() {
			text := value.Stringify(part)
			isDefault := word == "default" && name == "kernel-name"
			isWanted := word == name || word == "all" || isDefault
			if !isWanted || text == "" {
				continue
			}
			if err := c.Charge(16 + len(text)); err != nil {
				return nil, err
			}
			texts = append(texts, text)
		}
	}
	return value.String(strings.Join(texts, " ")), nil
}
