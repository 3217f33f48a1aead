package lib

import "context"

// Await is Block for work that has a result.
func Await[T any](env Env, work func(context.Context) (T, error)) (T, error) {
	var result, none T
	err := env.Block(func(ctx context.Context) (err error) {
		result, err = work(ctx)
		return err
	})
	if err != nil {
		return none, err // work may still be running
	}
	return result, nil
}
