package server_test

import (
	"context"
	"errors"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hvml-live/hvml/interp/value"
	"github.com/hvml-live/hvml/server"
)

func loginSite(t *testing.T, options server.Options) *server.Server {
	t.Helper()
	return start(t, options, map[string]string{
		"index.hvml": void(`<exit with [$_SESSION] />`),
		"in.hvml":    void(`<update on $_SESSION to "merge" with $_GET />`),
		"out.hvml":   void(`<inherit>$_PAGE.logout()</inherit>`),
	})
}

func logIn(t *testing.T, s *server.Server, headers ...string) (cookie string, attributes *http.Cookie) {
	t.Helper()
	attributes, err := http.ParseSetCookie(ask(s, "GET /in?user=Zo%C3%AB", "", headers...).Header().Get("Set-Cookie"))
	if err != nil {
		t.Fatal(err)
	}
	return attributes.Name + "=" + attributes.Value, attributes
}

const loggedIn, loggedOut = `[{"user":"Zoë"}]`, `[{}]`

func TestTheCookieIsSealed(t *testing.T) {
	s := loginSite(t, server.Options{BasePath: "/app", TrustedProxies: []netip.Prefix{netip.MustParsePrefix("192.0.2.1/32")}})
	cookie, c := logIn(t, s, "X-Forwarded-Proto", "https")
	if !c.HttpOnly || !c.Secure || c.SameSite != http.SameSiteLaxMode || c.Path != "/app/" || c.MaxAge != 14*24*3600 {
		t.Errorf("the cookie is %s", c)
	}
	read := ask(s, "GET /", "", "Cookie", cookie)
	expect(t, read, 200, loggedIn)
	if read.Header().Get("Set-Cookie") != "" {
		t.Error("reading the session set a cookie")
	}
	for i := len("hvml_session="); i < len(cookie); i++ {
		changed := cookie[:i] + map[bool]string{true: "B", false: "A"}[cookie[i] == 'A'] + cookie[i+1:]
		expect(t, ask(s, "GET /", "", "Cookie", changed), 200, loggedOut)
		expect(t, ask(s, "GET /", "", "Cookie", cookie[:i]), 200, loggedOut)
	}
	expect(t, ask(loginSite(t, server.Options{}), "GET /", "", "Cookie", cookie), 200, loggedOut)
	expect(t, ask(s, "GET /in?user="+strings.Repeat("x", 3000), ""), 500, "")
	if largest := ask(s, "GET /in?user="+strings.Repeat("x", 2889), "").Header().Get("Set-Cookie"); len(largest) < 3000 || len(largest) > 4096 {
		t.Errorf("the largest cookie has %d bytes", len(largest))
	}
}

func TestAnExpiredCookieIsNoSession(t *testing.T) {
	s := loginSite(t, server.Options{Limits: server.Limits{LoginLife: time.Nanosecond}})
	cookie, _ := logIn(t, s)
	expect(t, ask(s, "GET /", "", "Cookie", cookie), 200, loggedOut)
}

func TestLoggingOutEndsCopiesOfTheCookie(t *testing.T) {
	s := loginSite(t, server.Options{})
	cookie, _ := logIn(t, s)
	if set := ask(s, "GET /out", "", "Cookie", cookie).Header().Get("Set-Cookie"); !strings.Contains(set, "Max-Age=0") {
		t.Errorf("logging out set %q", set)
	}
	expect(t, ask(s, "GET /", "", "Cookie", cookie), 200, loggedOut)
	again, _ := logIn(t, s, "Cookie", cookie)
	expect(t, ask(s, "GET /", "", "Cookie", again), 200, loggedIn)
}

func TestALoginOutlastsARestart(t *testing.T) {
	var stored server.Options
	stored.Interp.Permissions.Data = t.TempDir()
	for _, options := range []server.Options{stored, {Secret: strings.Repeat("s", 32)}} {
		cookie, _ := logIn(t, loginSite(t, options))
		expect(t, ask(loginSite(t, options), "GET /", "", "Cookie", cookie), 200, loggedIn)
	}
}

const (
	sampleSecret = "a secret that is only for this test"
	format1      = "hvml_session=AWB6C1_EoDYm_uCQBlNdPeL59hBWzakQrTwq2_Npf2rTWQ3h0ByLFfPaHqLy3nMrs4yJHSH0qZBlvLQHZduKobedpoc"
	format1ID    = "01000000000000000000000000000000"
)

// Visitors hold cookies of each format that was ever released.
func TestCookiesOfEachFormatOpen(t *testing.T) {
	expect(t, ask(loginSite(t, server.Options{Secret: sampleSecret}), "GET /", "", "Cookie", format1), 200, loggedIn)
}

func TestALogOutOutlastsARestart(t *testing.T) {
	var options server.Options
	options.Interp.Permissions.Data = t.TempDir()
	first := loginSite(t, options)
	copied, _ := logIn(t, first)
	other, _ := logIn(t, first)
	expect(t, ask(first, "GET /out", "", "Cookie", copied), 200, "")
	second := loginSite(t, options)
	expect(t, ask(second, "GET /", "", "Cookie", copied), 200, loggedOut)
	expect(t, ask(second, "GET /", "", "Cookie", other), 200, loggedIn)
}

// A data folder outlives the release that wrote it.
func TestAStoredSecretAndLogOutsAreRead(t *testing.T) {
	var options server.Options
	options.Interp.Permissions.Data = t.TempDir()
	own := filepath.Join(options.Interp.Permissions.Data, ".hvml")
	write := func(name, text string) {
		if err := errors.Join(os.MkdirAll(filepath.Join(own, "logouts"), 0o700), os.WriteFile(filepath.Join(own, name), []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	write("secret", sampleSecret+"\r\n")
	write("logouts/.DS_Store", "")
	write("logouts/"+format1ID+"-1000", "")
	expect(t, ask(loginSite(t, options), "GET /", "", "Cookie", format1), 200, loggedIn)
	if left, _ := os.ReadDir(filepath.Join(own, "logouts")); len(left) != 1 {
		t.Errorf("only the lapsed log-out should have gone; left: %v", left)
	}
	write("logouts/"+format1ID+"-32503680000", "")
	expect(t, ask(loginSite(t, options), "GET /", "", "Cookie", format1), 200, loggedOut)
}

func TestASlowLoginStillGetsItsRedirectAndCookie(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow, err := value.From(map[string]any{"work": func(context.Context) { time.Sleep(5 * time.Second) }})
		if err != nil {
			t.Fatal(err)
		}
		var options server.Options
		options.Interp.Variables = map[string]value.Value{"SLOW": slow}
		s := start(t, options, map[string]string{"index.hvml": `<hvml target="html"><body><p>Wait</p>
			<inherit>$SLOW.work()</inherit><update on $_SESSION at ".user" with "a" /><inherit>$_PAGE.redirect('/in')</inherit></body></hvml>`})
		if posted := ask(s, "POST /", ""); posted.Code != http.StatusSeeOther || posted.Header().Get("Set-Cookie") == "" {
			t.Errorf("a POST got %d %v", posted.Code, posted.Header())
		}
		expect(t, ask(s, "GET /", ""), 200, "Wait")
		time.Sleep(time.Minute) // on the test's clock, for the GET's program to end
	})
}

func TestPasswords(t *testing.T) {
	s := start(t, server.Options{}, map[string]string{"index.hvml": void(`<init as "h" with $_PASSWORD.hash('pässword') />
		<exit with [$_PASSWORD.verify('pässword', $h), $_PASSWORD.verify('password', $h), $_PASSWORD.verify('', null),
			(h == _PASSWORD.hash('pässword')), $STR.substr($h, 0, 31)] />`)})
	expect(t, ask(s, "GET /", ""), 200, `[true,false,false,false,"$argon2id$v=19$m=19456,t=2,p=1$"]`)
}

func TestACostlyHashCountsAgainstTheSession(t *testing.T) {
	var options server.Options
	options.Interp.Limits.Data = 24 << 20
	s := start(t, options, map[string]string{"index.hvml": void(`<exit with [$_PASSWORD.verify('guess', $_GET.hash)] />`)})
	for memory, status := range map[string]int{"20480": 200, "25600": 500} {
		hash := "$argon2id$v=19$m=" + memory + ",t=1,p=1$c2FsdHNhbHQ$AAAAAAAAAAAAAAAAAAAAAA"
		expect(t, ask(s, "GET /?hash="+hash, ""), status, "")
	}
}
