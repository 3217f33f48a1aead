// Package password is $_PASSWORD: argon2id hashes in the PHC string format.
package password

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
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
	usualMemory = 19 << 10
)

type hash struct {
	memory, passes uint32 // memory is in KiB
	lanes          uint8
	salt, key      []byte
}

// fresh has the costs that OWASP recommends, and a key that nothing matches.
func fresh() hash {
	h := hash{memory: usualMemory, passes: 2, lanes: 1, salt: make([]byte, 16), key: make([]byte, 32)}
	rand.Read(h.salt)
	return h
}

func (h hash) String() string {
	encode := base64.RawStdEncoding.EncodeToString
	return prefix + fmt.Sprintf(costsFormat, h.memory, h.passes, h.lanes) + "$" + encode(h.salt) + "$" + encode(h.key)
}

func parse(text string) (h hash, ok bool) {
	rest, ok := strings.CutPrefix(text, prefix)
	parts := strings.Split(rest, "$")
	if !ok || len(parts) != 3 || len(text) > 512 {
		return h, false
	}
	_, badCosts := fmt.Sscanf(parts[0], costsFormat, &h.memory, &h.passes, &h.lanes)
	salt, badSalt := base64.RawStdEncoding.DecodeString(parts[1])
	key, badKey := base64.RawStdEncoding.DecodeString(parts[2])
	h.salt, h.key = salt, key
	affordable := h.memory <= 256<<10 && h.passes >= 1 && h.passes <= 16 && h.lanes >= 1
	return h, badCosts == nil && badSalt == nil && badKey == nil && affordable && len(key) >= 16
}

// turns keeps a crowd of logins from taking all the memory and processors.
type turns chan struct{}

func (t turns) derive(c *lib.Call, h hash) ([]byte, error) {
	password := []byte(c.String(0))
	return lib.Await(c, func(ctx context.Context) ([]byte, error) {
		select {
		case t <- struct{}{}:
			defer func() { <-t }()
			return argon2.IDKey(password, h.salt, h.passes, h.memory, h.lanes, uint32(len(h.key))), nil
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	})
}

func (t turns) hash(c *lib.Call) (_ value.Value, err error) {
	h := fresh()
	h.key, err = t.derive(c, h)
	return value.String(h.String()), err
}

func (t turns) verify(c *lib.Call) (value.Value, error) {
	h := fresh()
	if c.Has(1) {
		var ok bool
		h, ok = parse(c.String(1))
		if !ok {
			return nil, exc.InvalidValue.New("the second argument is not an argon2id hash of at most 256 MiB and 16 passes")
		}
	}
	// The usual cost is the server's, which turns bounds. More is this session's choice.
	if h.memory > usualMemory {
		if err := c.Charge(int(h.memory) << 10); err != nil {
			return nil, err
		}
	}
	key, err := t.derive(c, h)
	return value.Bool(subtle.ConstantTimeCompare(key, h.key) == 1), err
}

// Table returns $_PASSWORD.
func Table() *lib.Table {
	t := make(turns, max(1, runtime.GOMAXPROCS(0)/2))
	return lib.NewTable("_PASSWORD", "Hashes passwords with argon2id.", []lib.Method{
		{Name: "hash", Params: "password string", Returns: "string", Doc: "A salted hash to store.", Func: t.hash},
		{Name: "verify", Params: "password string, hash string|null", Returns: "boolean", Func: t.verify,
			Doc: "Whether the password fits the hash. For an unknown user pass null: that is false, and takes as long."},
	})
}
