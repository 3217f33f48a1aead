module github.com/hvml-live/hvml/e2e/bench

go 1.26.0

require (
	github.com/coder/websocket v1.8.16 // indirect
	go.starlark.net v0.0.0-20260908191801-89a6a09411d5 // indirect
)
