package server_test

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/go-chi/chi/v5"

	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
	"github.com/hvml-live/hvml/server"
)

//go:embed all:testdata/shop
var files embed.FS

type shop struct{ prices map[string]float64 }

func (s *shop) Price(_ context.Context, item string) (float64, error) {
	price, ok := s.prices[item]
	if !ok {
		return 0, &value.Exception{Name: "NoSuchKey", Info: "we do not sell that"}
	}
	return price, nil
}

type userKey struct{}

func withUser(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := "guest" // yours comes from a cookie or a token
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), userKey{}, name)))
	})
}

func pageVariables(r *http.Request) map[string]value.Value {
	name, _ := r.Context().Value(userKey{}).(string)
	user := value.NewObject(1)
	user.Set("name", value.String(name))
	return map[string]value.Value{"USER": user}
}

// An embedded site under a prefix of another router, with a Go object and the
// user that middleware has found.
func Example() {
	site, err := fs.Sub(files, "testdata/shop")
	if err != nil {
		log.Fatal(err)
	}
	store := &shop{prices: map[string]float64{"tea": 2.5}}
	methods, err := value.From(map[string]any{"price": store.Price})
	if err != nil {
		log.Fatal(err)
	}
	pages, err := server.New(site, server.Options{
		BasePath:  "/shop",
		Interp:    interp.Options{Variables: map[string]value.Value{"SHOP": methods}},
		Variables: pageVariables,
	})
	if err != nil {
		log.Fatal(err)
	}
	defer pages.Close()

	router := chi.NewRouter()
	router.Use(withUser)
	router.Mount("/shop", pages)

	response := httptest.NewRecorder()
	router.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/shop/tea", nil))
	fmt.Println(response.Body)
	// Output: <!DOCTYPE html><html><head></head><body><h1>Hello, guest</h1><p>One tea is 2.5.</p></body></html>
}
