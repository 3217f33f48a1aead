package server

import (
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/web/cookie"
	"github.com/hvml-live/hvml/internal/web/hub"
	"github.com/hvml-live/hvml/interp/value"
)

// logins knows the open pages that have read a login, and the logins that have ended.
type logins struct {
	sealer          *cookie.Sealer
	life            time.Duration
	cookiePath      string
	log             *slog.Logger
	replaced        replacedCookies
	warnIfForgetful func()
	cluster         hub.Hub // nil on a single node

	mu      sync.Mutex
	pages   map[*visit]cookie.Login
	ended   map[cookie.ID]bool
	endings []ending // oldest first
	files   endingFiles
}

// ownFolder returns a folder of the server's under --data, or "" if there is none.
func (s *Server) ownFolder(name string) (string, error) {
	data := s.options.Interp.Permissions.Data
	if data == "" {
		return "", nil
	}
	dir := filepath.Join(data, ".hvml", name)
	return dir, os.MkdirAll(dir, 0o700)
}

func (s *Server) prepareLogins() error {
	l := &logins{
		life: s.options.Limits.LoginLife, cookiePath: s.options.BasePath + "/", log: s.log, warnIfForgetful: func() {},
		pages: map[*visit]cookie.Login{}, ended: map[cookie.ID]bool{},
	}
	if err := s.restoreEndings(l); err != nil {
		return err
	}
	secret := s.options.Secret
	dir, err := s.ownFolder("")
	switch {
	case err != nil || secret != "":
	case dir != "":
		secret, err = cookie.StoredSecret(filepath.Join(dir, "secret"))
	default:
		secret = cookie.NewSecret()
		l.warnIfForgetful = sync.OnceFunc(func() { s.log.Warn("logins will end when the server stops; set HVML_SECRET or --data") })
	}
	if err == nil {
		l.sealer, err = cookie.NewSealer(secret)
	}
	s.logins = l
	if s.options.Cluster != nil {
		l.cluster = s.options.Cluster
		l.cluster.Subscribe(loginTopic, l)
	}
	return err
}

// admit notes that a page has a login, unless that has ended.
func (l *logins) admit(v *visit, login cookie.Login) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.ended[login.ID] {
		l.pages[v] = login
	}
	return !l.ended[login.ID]
}

// update notes that an admitted page's login has been merged with the browser's.
func (l *logins) update(v *visit, login cookie.Login) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if _, admitted := l.pages[v]; admitted {
		l.pages[v] = login
	}
}

func (l *logins) hasEnded(id cookie.ID) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.ended[id]
}

func (l *logins) forget(v *visit) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.pages, v)
}

// end ends a page's login and, with a key, the open ones that have the same
// value under it. Their other pages close, and start again without a login.
func (l *logins) end(by *visit, key string) {
	l.mu.Lock()
	own, ok := l.pages[by]
	delete(l.pages, by)
	l.mu.Unlock()
	if ok {
		l.endLogin(own, key)
	}
}

func (l *logins) endLogin(login cookie.Login, key string) {
	news := loginNews{IDs: []cookie.ID{login.ID}, Key: key, Data: login.Data}
	news.IDs = append(news.IDs, l.apply(news)...)
	l.announce(news)
}

// apply returns the logins that it has ended beyond those named.
func (l *logins) apply(news loginNews) (further []cookie.ID) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, id := range news.IDs {
		l.remember(id)
	}
	if user := field(news.Data, news.Key); news.Key != "" && user != value.Undefined {
		for _, other := range l.pages {
			if !l.ended[other.ID] && value.Equal(field(other.Data, news.Key), user) {
				l.remember(other.ID)
				further = append(further, other.ID)
			}
		}
	}
	for v, other := range l.pages {
		if l.ended[other.ID] {
			v.session.Close()
		}
	}
	return further
}

func field(loginData, key string) value.Value {
	data, _ := syntax.ParseData(loginData)
	if object, ok := data.(*value.Object); ok {
		if v, ok := object.Get(key); ok {
			return v
		}
	}
	return value.Undefined
}

// remember refuses a login for as long as a copy of its cookie could last.
func (l *logins) remember(id cookie.ID) {
	const most = 100_000
	if l.ended[id] {
		return
	}
	e := ending{id, time.Now().Add(l.life)}
	l.ended[id], l.endings = true, append(l.endings, e)
	l.files.add(e)
	for len(l.endings) > most || len(l.endings) > 1 && time.Now().After(l.endings[0].until) {
		l.files.remove(l.endings[0])
		delete(l.ended, l.endings[0].id)
		l.endings = l.endings[1:]
	}
}
