package host

import (
	"os"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

func (v *View) checkEnv(name string) error {
	if name == "" || strings.ContainsAny(name, "=\x00") {
		return exc.InvalidValue.New("%.60q is not the name of an environment variable", name)
	}
	if v.allowsEnv(name) {
		return nil
	}
	return v.Refuse("the environment variable %.60q needs --allow-env %.60s", name, name)
}

func (v *View) allowsEnv(name string) bool {
	allowed := v.host.config.Env
	return v.Unrestricted() || slices.Contains(allowed, name) || slices.Contains(allowed, "*")
}

// Getenv returns a variable of the runner's environment, and whether it is set.
func (v *View) Getenv(name string) (text string, set bool, err error) {
	if err := v.checkEnv(name); err != nil {
		return "", false, err
	}
	own, changed := v.settings.Load().env[name]
	if !changed {
		text, set = os.LookupEnv(name)
		return text, set, nil
	}
	if own == nil {
		return "", false, nil
	}
	return *own, true, nil
}

// Setenv sets a variable for the runner and the processes that it starts.
func (v *View) Setenv(name, text string) error {
	if strings.Contains(text, "\x00") {
		return exc.InvalidValue.New("an environment variable cannot hold a null character")
	}
	return v.putenv(name, &text)
}

// Unsetenv removes a variable from the runner's environment.
func (v *View) Unsetenv(name string) error { return v.putenv(name, nil) }

func (v *View) putenv(name string, text *string) error {
	if err := v.checkEnv(name); err != nil {
		return err
	}
	v.change(func(s *settings) { s.env = with(s.env, name, text) })
	return nil
}

// Environ returns the variables that the program may read, as "name=text".
// It is never nil, which to os/exec means the whole environment.
func (v *View) Environ() []string {
	own := v.settings.Load().env
	list := []string{}
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		if _, changed := own[name]; !changed && name != "" && v.allowsEnv(name) {
			list = append(list, entry)
		}
	}
	for name, text := range own {
		if text != nil {
			list = append(list, name+"="+*text)
		}
	}
	slices.Sort(list)
	return list
}
