.PHONY: build quick test lint conformance dist test-release soak bench pgo

CASES ?= ../shared/conformance
BENCH ?= .
GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

build:
	CGO_ENABLED=0 go build -trimpath -o bin/ ./cmd/hvml

# About a minute, for use between commits: go vet, the command-line scripts, and the tests that need no browser.
quick:
	@tools/quick

# Packages run one at a time, so that a small machine is not starved by several browsers.
# No result is reused: Go cannot see that the tests of the binary depend on its source.
test:
	tools/need gcc chromium mosquitto nats-server nginx
	go test -race -pgo off -count 1 -p 1 -timeout 40m ./...

# Builds the image with buildah, an archive and an install from the last commit, and clicks a page of each. Needs root.
test-release:
	tools/need chromium buildah git
	go test -tags release -count 1 -timeout 40m -v ./e2e/release

soak:
	go test ./e2e/load -count 1 -run Soak -v -soak.pages 10000 -soak.time 5m

# BENCH=Click chooses benchmarks; BENCHFLAGS=-short only shows that they work.
bench:
	tools/need chromium
	cd e2e/bench && go test -run '^$$' -bench '$(BENCH)' -benchtime 1x -timeout 40m $(BENCHFLAGS)

# Renews the profile that guides the compiler. An old one only makes the binary a little slower.
pgo:
	mkdir -p bin
	go test ./interp -trimpath -run '^$$' -bench 'Workloads|FirstPaint|Click' -benchtime 2s -o bin/ -cpuprofile bin/interp.prof
	go test ./server -trimpath -run '^$$' -bench . -benchtime 10s -o bin/ -cpuprofile bin/server.prof
	go tool pprof -proto -symbolize none -output cmd/hvml/default.pgo bin/server.test bin/interp.prof bin/server.prof

dist:
	go run ./tools/dist dist

lint: tools/node_modules
	go run $(GOLANGCI_LINT) run --timeout 20m ./...
	cd e2e/bench && go run $(GOLANGCI_LINT) run --timeout 20m ./...
	tools/node_modules/.bin/tsc -p static
	tools/node_modules/.bin/oxlint --deny-warnings -c tools/oxlint.json static

# The public cases of the reference interpreter, which are not in this repository.
conformance: build
	tools/need python3
	$(CASES)/check --hvml bin/hvml --known e2e/testdata/known-differences.txt

tools/node_modules: tools/package-lock.json
	tools/need npm
	npm ci --prefix tools --no-audit --no-fund
	touch $@
