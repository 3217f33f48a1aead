// Package login keeps $_SESSION in a browser's cookies, and ends logins.
//
// A login is one browser's $_SESSION, from its first key until it logs out. The
// data lives only in the browser, sealed by package cookie. Each page works on a
// [Copy] of its own, and saves just the keys that it has written, so that tabs
// do not undo each other. The site's [Registry] reads and writes the cookies,
// and remembers which logins have ended, since it cannot take a cookie back.
package login

import (
	"log/slog"
	"path/filepath"
	"sync"
	"time"

	"github.com/hvml-live/hvml/internal/web/cookie"
	"github.com/hvml-live/hvml/internal/web/hub"
	"github.com/hvml-live/hvml/interp/value"
)

// Config describes the logins of a site.
type Config struct {
	// Secret keys the cookies. Without it, one is made and kept in Dir.
	Secret string
	// Dir is an existing folder that keeps the secret and the log-outs across
	// restarts. If it is "", they are kept in memory.
	Dir string
	// Life is how long a cookie lasts.
	Life       time.Duration
	CookiePath string
	// Cluster reaches the site's other nodes. It is nil if there are none.
	Cluster hub.Hub
	Log     *slog.Logger
}

// Page is an open page that has read $_SESSION.
type Page interface {
	// Close ends the page. It must not block, and any goroutine may call it.
	Close()
}

// Registry knows the open pages that have a login, and the logins that have
// ended. Any goroutine may use it.
type Registry struct {
	config   Config
	sealer   *cookie.Sealer
	replaced replacedCookies
	// warnIfTemporary logs, once, that the secret will be lost when the server stops.
	warnIfTemporary func()

	mu      sync.Mutex
	pages   map[Page]cookie.Login // the open pages that have a login
	logOuts logOuts
}

// NewRegistry reads or makes the secret, and reads the stored log-outs.
func NewRegistry(config Config) (*Registry, error) {
	r := &Registry{config: config, pages: map[Page]cookie.Login{}, warnIfTemporary: func() {}}
	var err error
	r.logOuts, err = loadLogOuts(config.Dir, config.Log)
	if err != nil {
		return nil, err
	}
	secret, err := r.chooseSecret()
	if err != nil {
		return nil, err
	}
	r.sealer, err = cookie.NewSealer(secret)
	if err != nil {
		return nil, err
	}
	if config.Cluster != nil {
		config.Cluster.Subscribe(topic, subscriber{r})
	}
	return r, nil
}

func (r *Registry) chooseSecret() (string, error) {
	if r.config.Secret != "" {
		return r.config.Secret, nil
	}
	if r.config.Dir != "" {
		return cookie.StoredSecret(filepath.Join(r.config.Dir, "secret"))
	}
	r.warnIfTemporary = sync.OnceFunc(func() {
		r.config.Log.Warn("logins will end when the server stops; set HVML_SECRET or --data")
	})
	return cookie.NewSecret(), nil
}

// admit notes that a page has a login. It reports false if that login has ended.
func (r *Registry) admit(page Page, login cookie.Login) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.logOuts.has(login.ID) {
		return false
	}
	r.pages[page] = login
	return true
}

// update notes that an admitted page's login has been merged with the browser's.
func (r *Registry) update(page Page, login cookie.Login) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, admitted := r.pages[page]; admitted {
		r.pages[page] = login
	}
}

// forget notes that a page has ended or has no login now. It returns the login that it had, if any.
func (r *Registry) forget(page Page) (cookie.Login, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	login, admitted := r.pages[page]
	delete(r.pages, page)
	return login, admitted
}

func (r *Registry) hasEnded(id cookie.ID) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.logOuts.has(id)
}

// end ends a login on every node. With a key, it also ends the open logins that
// have the same value under that key, such as one user's other devices.
func (r *Registry) end(login cookie.Login, key string) {
	news := announcement{IDs: []cookie.ID{login.ID}, Key: key, Data: login.Data}
	news.IDs = append(news.IDs, r.endLocally(news)...)
	r.announce(news)
}

// endLocally ends the announced logins on this node. Their pages close, and start
// again without a login. It returns those that it found by the announced key.
func (r *Registry) endLocally(news announcement) (found []cookie.ID) {
	r.mu.Lock()
	defer r.mu.Unlock()
	until := time.Now().Add(r.config.Life)
	for _, id := range news.IDs {
		r.logOuts.add(id, until)
	}
	if user := valueUnder(news.Key, news.Data); news.Key != "" && user != value.Undefined {
		for _, other := range r.pages {
			if !r.logOuts.has(other.ID) && value.Equal(valueUnder(news.Key, other.Data), user) {
				r.logOuts.add(other.ID, until)
				found = append(found, other.ID)
			}
		}
	}
	for page, other := range r.pages {
		if r.logOuts.has(other.ID) {
			page.Close()
		}
	}
	return found
}

// valueUnder returns one member of encoded data, or Undefined.
func valueUnder(key, text string) value.Value {
	data, err := decode(text)
	if err != nil {
		return value.Undefined
	}
	v, _ := data.Get(key)
	return v
}
