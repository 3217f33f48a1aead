package datetime_test

import (
	"testing"

	"github.com/hvml-live/hvml/internal/tool/hvmltest"
)

func TestCases(t *testing.T) { hvmltest.Run(t, "testdata") }
