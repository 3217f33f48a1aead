version: "2"
run:
  build-tags: [release]
linters:
  default: standard
  enable: [bodyclose, copyloopvar, errorlint, gocritic, misspell, nolintlint, revive, unconvert, usestdlibvars, wastedassign]
  settings:
    revive:
      rules:
        - name: package-comments
        - name: exported
          arguments: [disableChecksOnMethods]
        - name: context-as-argument
        - name: error-naming
        - name: error-return
        - name: indent-error-flow
        - name: receiver-naming
        - name: superfluous-else
        - name: unreachable-code
        - name: var-naming
    misspell:
      # The specification's own spellings, and a program's name.
      ignore-rules: [incompleted, delimeters, mosquitto]
  exclusions:
    presets: [std-error-handling]
    rules:
      # The module is frozen under this name. One file imports it, so moving is a one-line change.
      - path: internal/host/ws/ws\.go
        linters: [staticcheck]
        text: "SA1019: .*websocket"
formatters:
  enable: [gofmt]
