package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"
)

func healthCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "health",
		Short: "Ask a running server whether it is healthy",
		Long: "Ask the server at --addr (or HVML_ADDR) for /healthz, as a container's health check.\n" +
			"The status is 0 if it is healthy, and 1 if not.",
		Args: cobra.NoArgs,
	}
	addr := command.Flags().String("addr", defaultAddr, "the `HOST:PORT` that the server listens on")
	command.RunE = func(command *cobra.Command, _ []string) error {
		if err := readEnvironment(command.Flags()); err != nil {
			return err
		}
		host, port, err := net.SplitHostPort(*addr)
		if err != nil {
			return fmt.Errorf("--addr: %w", err)
		}
		if host == "" || net.ParseIP(host).IsUnspecified() {
			host = "127.0.0.1"
		}
		if err := probe(net.JoinHostPort(host, port)); err != nil {
			return fault{err}
		}
		return nil
	}
	return command
}

func probe(addr string) error {
	// The certificate is not checked: it is for the site's public name rather than
	// for this address, and the probe sends nothing secret.
	client := &http.Client{
		Timeout:   4 * time.Second,
		Transport: &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}},
	}
	status := func(scheme string) (int, error) {
		response, err := client.Get(scheme + "://" + addr + "/healthz")
		if err != nil {
			return 0, err
		}
		return response.StatusCode, response.Body.Close()
	}
	// HTTPS is tried first, or a server with TLS would log a warning for each probe.
	code, err := status("https")
	if errors.Is(err, http.ErrSchemeMismatch) {
		code, err = status("http")
	}
	if err != nil {
		return err
	}
	if code != http.StatusOK {
		return fmt.Errorf("%s answers /healthz with %d", addr, code)
	}
	return nil
}
