# The demo site by default. For your own, mount it or build on this image:
#
#   FROM hvml
#   COPY site /site
#   CMD ["serve", "/site"]

ARG BUILDER=golang:1.26

FROM ${BUILDER} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
# SQL's localtime reads the zone that TZ names from /usr/share/zoneinfo.
RUN CGO_ENABLED=0 go build -trimpath -ldflags=-s -o /image/hvml ./cmd/hvml \
 && mkdir -p /image/etc/ssl/certs /image/usr/share /writable/data /writable/tmp \
 && cp /etc/ssl/certs/ca-certificates.crt /image/etc/ssl/certs/ \
 && cp -R /usr/share/zoneinfo /image/usr/share/

FROM scratch
COPY --from=build /image /
COPY --from=build --chown=65532:65532 /writable /
USER 65532:65532
ENV HVML_ADDR=:8080 HVML_DATA=/data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s CMD ["/hvml", "health"]
ENTRYPOINT ["/hvml"]
