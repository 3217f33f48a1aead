package lib_test

import (
	"testing"

	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
)

func TestHeldBytes(t *testing.T) {
	hvmltest.Run(t, "testdata/held", func(o *interp.Options) { o.Limits.Data = 1 << 20 })
}
