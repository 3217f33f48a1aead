package server_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"testing/fstest"

	"github.com/go-chi/chi/v5"

	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
	"github.com/hvml-live/hvml/server"
)

type userKey struct{}

type shop struct{ prices map[string]float64 }

func (s *shop) Price(item string) float64 { return s.prices[item] }

// A site under a prefix of another router, with a Go object and the user that
// middleware has found. An embed.FS serves as well as this map.
func Example() {
	site := fstest.MapFS{"[item].hvml": {Data: []byte(`<hvml><body><p>$USER pays $SHOP.price($REQ.item)</p></body></hvml>`)}}
	shopValue, err := value.From(map[string]any{"price": (&shop{map[string]float64{"tea": 2.5}}).Price})
	if err != nil {
		log.Fatal(err)
	}
	pages, err := server.New(site, server.Options{
		BasePath: "/shop",
		Interp:   interp.Options{Variables: map[string]value.Value{"SHOP": shopValue}},
		Variables: func(r *http.Request) map[string]value.Value {
			return map[string]value.Value{"USER": value.String(r.Context().Value(userKey{}).(string))}
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer pages.Close()

	router := chi.NewRouter()
	router.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), userKey{}, "guest")))
		})
	})
	router.Mount("/shop", pages)

	response := httptest.NewRecorder()
	router.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/shop/tea", nil))
	fmt.Println(response.Body)
	// Output: <!DOCTYPE html><html><head></head><body><p>guest pays 2.5</p></body></html>
}
