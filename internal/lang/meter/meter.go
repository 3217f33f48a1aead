// Package meter is how operators, rules and methods pay for the memory and time that they use.
package meter

import (
	"math"

	"github.com/hvml-live/hvml/interp/value"
)

// Meter counts work against a session's limits. The interpreter's coroutines are meters.
type Meter interface {
	// Charge counts bytes that are about to be allocated, and fails if the session has no room for them.
	Charge(bytes int) error
	// Room returns the most that one Charge could be granted.
	Room() int
	// Step counts one turn of a loop whose length no argument's size bounds,
	// and fails once the program has run for too long.
	Step() error
}

// Measure is called before v is cast, copied or compared. It raises an exception if v is cyclic or too deep, and
// charges for its size.
func Measure(m Meter, v value.Value) error {
	size, err := value.Size(v, m.Room())
	if err != nil {
		return err
	}
	return m.Charge(size)
}

// ChargeEach charges for count things of size bytes, without overflowing.
func ChargeEach(m Meter, count int64, size int) error {
	if count <= 0 || size <= 0 {
		return nil
	}
	if count > 1 && count > int64(math.MaxInt/size) {
		return m.Charge(math.MaxInt)
	}
	return m.Charge(int(count) * size)
}
