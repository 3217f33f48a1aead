//go:build !unix

package stream

import "github.com/hvml-live/hvml/internal/lang/exc"

func makeFIFO(string) error { return exc.Unsupported.New("this system has no named pipes") }
