//go:build unix

package stream_test

import (
	"testing"

	"github.com/hvml-live/hvml/internal/tool/hvmltest"
)

func TestUnixCases(t *testing.T) { hvmltest.Run(t, "testdata/unix") }
