package login

import (
	"errors"
	"math"
	"net/http"
	"time"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/web/cookie"
	"github.com/hvml-live/hvml/interp/value"
)

// Request is what a login needs of an HTTP request.
type Request struct {
	Header  http.Header
	Secure  bool // whether the browser uses HTTPS
	Arrived time.Time
}

// Copy is one page's $_SESSION. Only the page's main runner may use it.
type Copy struct {
	data  *value.Object
	saver *saver

	// The rest describes what has happened since changes were last given to the saver.
	collected string // the data at that time, encoded
	writes    writeTracker
	loggedOut bool
}

// Open reads the login that came with a page's request. The page is closed if
// another logs it out. File names the page in errors.
func (r *Registry) Open(page Page, file string, request *Request) *Copy {
	c := &Copy{
		data:      value.NewObject(0),
		saver:     &saver{registry: r, file: file, page: page},
		collected: noData,
	}
	brought := r.read(request)
	text := encode(brought.data)
	if brought.exists() && r.admit(page, cookie.Login{ID: brought.id, Data: text}) {
		c.data = brought.data
		c.collected = text
		c.saver.id = brought.id
	}
	c.writes.restart(c.data)
	return c
}

// Data returns the object that the program sees as $_SESSION.
func (c *Copy) Data() *value.Object { return c.data }

// CollectChanges takes what the program has done to the data since the last call,
// and reports whether there is something to save. [Copy.Save] or
// [Copy.SaveHandler] then brings it to the browser.
func (c *Copy) CollectChanges() (changed bool, err error) {
	if _, err := value.Size(c.data, math.MaxInt32); err != nil {
		return false, c.saver.cannotSave(err)
	}
	// With its amendments, a login that is only read may be larger than a cookie.
	text, fits := ejson.Format{Typed: true}.AppendAtMost(nil, c.data, max(maxData, len(c.collected)))
	if !fits {
		return false, c.saver.cannotSave(errTooLarge)
	}
	if string(text) == c.collected && len(c.writes.written) == 0 && !c.loggedOut {
		return false, nil
	}
	// Decoding makes copies, which the saver can share with other goroutines.
	before, errBefore := decode(c.collected)
	after, errAfter := decode(string(text))
	if err := errors.Join(errBefore, errAfter); err != nil {
		return false, c.saver.cannotSave(err)
	}
	changes := changeSet{loggedOut: c.loggedOut, keys: changedKeys(before, after, c.writes.written)}
	c.collected = string(text)
	c.writes.restart(c.data)
	c.loggedOut = false
	return c.saver.add(changes, after), nil
}

// Save returns the cookies that save the collected changes, for the answer to a request.
func (c *Copy) Save(request *Request) ([]*http.Cookie, error) { return c.saver.save(request) }

// SaveHandler returns a handler that answers with those cookies. It works on any
// goroutine, and even after the page has ended. It is told whether the page is
// secure, because a request that another node has relayed no longer shows that.
func (c *Copy) SaveHandler(secure bool) http.HandlerFunc { return c.saver.handler(secure) }

// LogOut empties the data, ends the login and closes its other pages. With a key,
// it does the same to each open login that has the same value under that key.
func (c *Copy) LogOut(key string) {
	c.data.Clear()
	c.writes.restart(c.data) // the log-out stands for those removals
	c.collected = noData
	c.loggedOut = true
	c.saver.logOut(key)
}

// Close is called when the page has ended.
func (c *Copy) Close() {
	c.writes.stop()
	c.saver.pageEnded()
}
