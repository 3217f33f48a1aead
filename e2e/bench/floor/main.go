// Command floor is the least that a live page can cost: a plain net/http server
// that sends a constant page, and answers each event with about 30 bytes.
package main

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"strconv"

	"github.com/coder/websocket"
)

func main() {
	page, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	mux := http.NewServeMux()
	mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Content-Length", strconv.Itoa(len(page)))
		_, _ = w.Write(page)
	})
	mux.HandleFunc("/_hvml/socket", answer)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Serving on http://%s/\n", listener.Addr())
	log.Fatal(http.Serve(listener, mux))
}

// answer says just enough for the product's load client to drive it.
func answer(w http.ResponseWriter, r *http.Request) {
	conn, err := websocket.Accept(w, r, nil)
	if err != nil {
		return
	}
	defer func() { _ = conn.CloseNow() }()
	var reply []byte
	count := 0 // 0 makes the welcome, which answers the hello
	for {
		_, message, err := conn.Read(context.Background())
		if err != nil {
			return
		}
		if bytes.HasPrefix(message, []byte("[0,")) {
			continue // an acknowledgement
		}
		reply = fmt.Appendf(reply[:0], `[%d,%[1]d,["r",1,"%[1]d"]]`, count)
		count++
		if conn.Write(context.Background(), websocket.MessageText, reply) != nil {
			return
		}
	}
}
