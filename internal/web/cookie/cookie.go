// Package cookie seals a login's data so that its holder can neither read nor
// change it.
//
// A cookie is the unpadded base64url of a version byte (1), a 12-byte nonce and
// AES-256-GCM over: the expiry in Unix seconds (8 bytes, big-endian), the
// login's id (16 bytes) and the data. The key is HKDF-SHA256 of the secret.
// Visitors keep cookies across releases, so every version must go on opening.
package cookie

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"time"
)

const (
	version   = 1
	minSecret = 32
)

// ID names one login, from when its data is first set until it logs out.
type ID [16]byte

// Login is what a cookie holds.
type Login struct {
	ID      ID
	Expires time.Time
	Data    string
}

// Sealer makes and opens cookies. It is safe for concurrent use.
type Sealer struct{ aead cipher.AEAD }

// NewSealer derives a key from the secret.
func NewSealer(secret string) (*Sealer, error) {
	if len(secret) < minSecret {
		return nil, fmt.Errorf("the secret (HVML_SECRET) has %d characters, and needs at least %d random ones",
			len(secret), minSecret)
	}
	key, err := hkdf.Key(sha256.New, []byte(secret), nil, "hvml session cookie", 32)
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(key)
	if err != nil {
		return nil, err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	return &Sealer{aead}, err
}

// Seal returns a cookie's value.
func (s *Sealer) Seal(l Login) string {
	plain := binary.BigEndian.AppendUint64(nil, uint64(l.Expires.Unix()))
	plain = append(plain, l.ID[:]...)
	plain = append(plain, l.Data...)
	return base64.RawURLEncoding.EncodeToString(s.aead.Seal([]byte{version}, nil, plain, []byte{version}))
}

// Open reports false for a cookie that was changed, has expired or is not ours.
func (s *Sealer) Open(text string, now time.Time) (Login, bool) {
	sealed, err := base64.RawURLEncoding.Strict().DecodeString(text)
	if err != nil || len(sealed) == 0 || sealed[0] != version {
		return Login{}, false
	}
	plain, err := s.aead.Open(nil, nil, sealed[1:], sealed[:1])
	if err != nil {
		return Login{}, false
	}
	l := Login{
		Expires: time.Unix(int64(binary.BigEndian.Uint64(plain[:8])), 0),
		ID:      ID(plain[8:24]),
		Data:    string(plain[24:]),
	}
	if !now.Before(l.Expires) {
		return Login{}, false
	}
	return l, true
}
