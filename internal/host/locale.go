package host

import (
	"cmp"
	"os"
	"strings"
)

// Locale returns the runner's locale for messages, such as "fr_CA".
func (v *View) Locale() string { return v.LocaleOf("messages") }

// LocaleOf returns the locale of a category such as "time" or "collate".
func (v *View) LocaleOf(category string) string {
	s := v.settings.Load()
	return cmp.Or(s.locales[category], s.locale)
}

// SetLocale sets the locale of some categories, or with none, of all.
func (v *View) SetLocale(locale string, categories ...string) {
	v.change(func(s *settings) {
		if len(categories) == 0 {
			s.locale = locale
			s.locales = nil
		}
		for _, category := range categories {
			s.locales = with(s.locales, category, locale)
		}
	})
}

// processLocale returns the environment's locale, without a suffix such as ".UTF-8".
func processLocale() string {
	locale := cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_MESSAGES"), os.Getenv("LANG"))
	if end := strings.IndexAny(locale, ".@"); end >= 0 {
		locale = locale[:end]
	}
	if locale == "" || locale == "C" || locale == "POSIX" {
		return "en_US"
	}
	return locale
}
