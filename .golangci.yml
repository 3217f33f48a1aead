version: "2"
run:
  build-tags: [release]
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - lll
    - misspell
    - nolintlint
    - revive
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    # Each group of packages lists all of this module that it may import.
    depguard:
      rules:
        value:
          list-mode: lax
          files: ["**/interp/value/*.go", "!$test"]
          deny:
            - &ours
              pkg: github.com/hvml-live/hvml/
              desc: imports run one way; see docs/architecture.md
        lang:
          list-mode: lax
          files: ["**/internal/lang/**", "!$test"]
          deny: [*ours]
          allow:
            - github.com/hvml-live/hvml/interp/value
            - github.com/hvml-live/hvml/internal/lang
        dom:
          list-mode: lax
          files: ["**/internal/dom/**", "!$test"]
          deny: [*ours]
          allow:
            - github.com/hvml-live/hvml/interp/value
            - github.com/hvml-live/hvml/internal/lang
            - github.com/hvml-live/hvml/internal/dom
        host:
          list-mode: lax
          files: ["**/internal/host/**", "!$test"]
          deny: [*ours]
          allow:
            - github.com/hvml-live/hvml/interp/value
            - github.com/hvml-live/hvml/internal/lang
            - github.com/hvml-live/hvml/internal/dom
            - github.com/hvml-live/hvml/internal/host
        lib:
          list-mode: lax
          files: ["**/internal/lib/**", "!**/internal/lib/page/**", "!**/internal/lib/topics/**", "!$test"]
          deny: [*ours]
          allow:
            - github.com/hvml-live/hvml/interp/value
            - github.com/hvml-live/hvml/internal/lang
            - github.com/hvml-live/hvml/internal/dom
            - github.com/hvml-live/hvml/internal/host
            - github.com/hvml-live/hvml/internal/lib
        # $_PAGE and $_HUB exist only in a served page, so they rank with web.
        web:
          list-mode: lax
          files: ["**/internal/web/**", "**/internal/lib/page/**", "**/internal/lib/topics/**", "!$test"]
          deny: [*ours]
          allow:
            - github.com/hvml-live/hvml/interp/value
            - github.com/hvml-live/hvml/internal/lang
            - github.com/hvml-live/hvml/internal/dom
            - github.com/hvml-live/hvml/internal/host
            - github.com/hvml-live/hvml/internal/lib
            - github.com/hvml-live/hvml/internal/web
        plugin:
          list-mode: lax
          files: ["**/internal/plugin/**", "!$test"]
          deny: [*ours]
          allow:
            - github.com/hvml-live/hvml/interp/value
            - github.com/hvml-live/hvml/internal/lang
            - github.com/hvml-live/hvml/internal/dom
            - github.com/hvml-live/hvml/internal/host
            - github.com/hvml-live/hvml/internal/lib
            - github.com/hvml-live/hvml/internal/web
            - github.com/hvml-live/hvml/internal/plugin
        interp:
          list-mode: lax
          files: ["**/interp/*.go", "!$test"]
          deny: [*ours]
          allow:
            - github.com/hvml-live/hvml/interp/value
            - github.com/hvml-live/hvml/internal/lang
            - github.com/hvml-live/hvml/internal/dom
            - github.com/hvml-live/hvml/internal/host
            - github.com/hvml-live/hvml/internal/lib
        live:
          list-mode: lax
          files: ["**/live/*.go", "!$test"]
          deny: [*ours]
          allow:
            - github.com/hvml-live/hvml/interp
            - github.com/hvml-live/hvml/internal/lang
            - github.com/hvml-live/hvml/internal/dom
            - github.com/hvml-live/hvml/internal/host
            - github.com/hvml-live/hvml/internal/lib
            - github.com/hvml-live/hvml/internal/web
        # No plug-in, so that an embedding program links no database or broker.
        server:
          list-mode: lax
          files: ["**/server/*.go", "!$test"]
          deny: [*ours]
          allow:
            - github.com/hvml-live/hvml/interp
            - github.com/hvml-live/hvml/live
            - github.com/hvml-live/hvml/static
            - github.com/hvml-live/hvml/templates
            - github.com/hvml-live/hvml/internal/lang
            - github.com/hvml-live/hvml/internal/dom
            - github.com/hvml-live/hvml/internal/host
            - github.com/hvml-live/hvml/internal/lib
            - github.com/hvml-live/hvml/internal/web
    lll:
      line-length: 120
      tab-width: 4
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
      # Tests hold whole programs and pages in their strings.
      - path: _test\.go
        linters: [lll]
      # The module is frozen under this name. One file imports it, so moving is a one-line change.
      - path: internal/host/ws/ws\.go
        linters: [staticcheck]
        text: "SA1019: .*websocket"
formatters:
  enable: [gofmt]
