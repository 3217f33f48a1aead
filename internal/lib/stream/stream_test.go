package stream_test

import (
	"testing"

	"go.uber.org/goleak"

	"github.com/hvml-live/hvml/internal/tool/hvmltest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestCases(t *testing.T) { hvmltest.Run(t, "testdata") }
