package host

import (
	"os"
	"path/filepath"
	"strings"
	"time"
	_ "time/tzdata" // zones work on a machine that has none

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// Now returns the time.
func (v *View) Now() time.Time { return time.Now() }

// Location returns the runner's time zone. Its String is the zone's name.
func (v *View) Location() *time.Location { return v.settings.Load().zone }

// SetLocation sets the runner's time zone.
func (v *View) SetLocation(zone *time.Location) { v.change(func(s *settings) { s.zone = zone }) }

// LoadLocation returns the zone with a name such as "Europe/Oslo".
func LoadLocation(name string) (*time.Location, error) {
	known := name
	if name == "posixrules" { // an old alias, which Go's copy of the zones lacks
		known = "America/New_York"
	}
	zone, err := time.LoadLocation(known)
	// Go takes "" for UTC and "Local" for the machine's zone, but neither names one.
	if err != nil || name == "" || name == "Local" {
		return nil, exc.InvalidValue.New("%.60q is not a time zone", name)
	}
	return zone, nil
}

// processZone looks for the name of the local zone, which Go only calls "Local".
func processZone() *time.Location {
	name, set := os.LookupEnv("TZ")
	if !set {
		name, _ = os.Readlink("/etc/localtime")
	}
	name = strings.TrimPrefix(filepath.ToSlash(name), ":")
	if _, after, ok := strings.Cut(name, "zoneinfo/"); ok {
		name = after
	}
	if zone, err := LoadLocation(name); err == nil {
		return zone
	}
	if abbreviation, _ := time.Now().Zone(); abbreviation == "UTC" {
		return time.UTC
	}
	return time.Local
}
