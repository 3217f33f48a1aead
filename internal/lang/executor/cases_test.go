package executor_test

import (
	"testing"

	"github.com/hvml-live/hvml/internal/hvmltest"
)

func TestCases(t *testing.T) { hvmltest.Run(t, "testdata") }
