package lib

import "context"

// Await is Env.Block for work that has a result: it runs work on another
// goroutine, and suspends the coroutine until that returns. Work must not touch
// the program's values or env, so read the arguments first.
func Await[T any](env Env, work func(context.Context) (T, error)) (T, error) {
	var result, none T
	err := env.Block(func(ctx context.Context) (err error) {
		result, err = work(ctx)
		return err
	})
	if err != nil {
		return none, err // not result, which work may still be writing
	}
	return result, nil
}
