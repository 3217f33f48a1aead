// Command starlark runs main(n) of a Starlark file, and prints the result.
package main

import (
	"fmt"
	"log"
	"os"
	"strconv"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

func main() {
	n, err := strconv.Atoi(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	thread := &starlark.Thread{}
	globals, err := starlark.ExecFileOptions(&syntax.FileOptions{While: true}, thread, os.Args[1], nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	result, err := starlark.Call(thread, globals["main"], starlark.Tuple{starlark.MakeInt(n)}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result)
}
