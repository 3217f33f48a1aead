// Package password is $_PASSWORD: argon2id hashes in the PHC string format.
package password

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"golang.org/x/crypto/argon2"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

const (
	prefix      = "$argon2id$v=19$"
	costsFormat = "m=%d,t=%d,p=%d"
	usualMemory = 19 << 10 // KiB
)

type hash struct {
	memory, passes uint32 // memory is in KiB
	lanes          uint8
	salt, key      []byte
}

// newHash returns the costs that OWASP recommends, a new salt, and a key that no password matches.
func newHash() hash {
	h := hash{memory: usualMemory, passes: 2, lanes: 1, salt: make([]byte, 16), key: make([]byte, 32)}
	rand.Read(h.salt)
	return h
}

func (h hash) String() string {
	encode := base64.RawStdEncoding.EncodeToString
	return prefix + fmt.Sprintf(costsFormat, h.memory, h.passes, h.lanes) + "$" + encode(h.salt) + "$" + encode(h.key)
}

// parse reverses String. It refuses a hash that would cost too much to check.
func parse(text string) (h hash, ok bool) {
	rest, ok := strings.CutPrefix(text, prefix)
	parts := strings.Split(rest, "$")
	if !ok || len(parts) != 3 || len(text) > 512 {
		return h, false
	}
	var costsErr, saltErr, keyErr error
	_, costsErr = fmt.Sscanf(parts[0], costsFormat, &h.memory, &h.passes, &h.lanes)
	h.salt, saltErr = base64.RawStdEncoding.DecodeString(parts[1])
	h.key, keyErr = base64.RawStdEncoding.DecodeString(parts[2])
	if errors.Join(costsErr, saltErr, keyErr) != nil {
		return h, false
	}
	usable := h.passes >= 1 && h.lanes >= 1 && len(h.key) >= 16
	affordable := h.memory <= 256<<10 && h.passes <= 16
	return h, usable && affordable
}

// A hasher bounds how many hashes are computed at once, so that a crowd of logins
// cannot take all the memory and processors.
type hasher struct {
	slots chan struct{} // holds one value for each hash in progress
}

// derive computes the key for the call's first argument, with h's salt and costs.
func (s hasher) derive(c *lib.Call, h hash) ([]byte, error) {
	password := []byte(c.String(0))
	return lib.Await(c, func(ctx context.Context) ([]byte, error) {
		select {
		case s.slots <- struct{}{}:
			defer func() { <-s.slots }()
			return argon2.IDKey(password, h.salt, h.passes, h.memory, h.lanes, uint32(len(h.key))), nil
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	})
}

func (s hasher) hash(c *lib.Call) (_ value.Value, err error) {
	h := newHash()
	h.key, err = s.derive(c, h)
	return value.String(h.String()), err
}

func (s hasher) verify(c *lib.Call) (value.Value, error) {
	h := newHash() // for an unknown user, so that the answer takes as long
	if c.Has(1) {
		var ok bool
		h, ok = parse(c.String(1))
		if !ok {
			return nil, exc.InvalidValue.New(
				"the second argument is not an argon2id hash of at most 256 MiB and 16 passes")
		}
	}
	// The slots bound the memory of usual hashes. A costlier one counts against the session's limit.
	if h.memory > usualMemory {
		if err := c.Charge(int(h.memory) << 10); err != nil {
			return nil, err
		}
	}
	key, err := s.derive(c, h)
	return value.Bool(subtle.ConstantTimeCompare(key, h.key) == 1), err
}

// Table returns $_PASSWORD.
func Table() *lib.Table {
	s := hasher{slots: make(chan struct{}, max(1, runtime.GOMAXPROCS(0)/2))}
	return lib.NewTable("_PASSWORD", "Hashes passwords with argon2id.", []lib.Method{
		{Name: "hash", Params: "password string", Returns: "string", Doc: "A salted hash to store.", Func: s.hash},
		{
			Name: "verify", Params: "password string, hash string|null", Returns: "boolean", Func: s.verify,
			Doc: "Whether the password fits the hash. For an unknown user pass null: that is false, and takes as long.",
		},
	})
}
