// Command dist builds the release archives and their checksums. Run it from the
// repository's root, with the folder to write and, to build fewer, platforms
// such as linux/amd64.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: dist DIR [OS/ARCH...]")
	}
	platforms := os.Args[2:]
	if len(platforms) == 0 {
		platforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}
	}
	if err := release(os.Args[1], platforms); err != nil {
		log.Fatal(err)
	}
}

func release(dir string, platforms []string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	var sums []byte
	for _, platform := range platforms {
		system, arch, _ := strings.Cut(platform, "/")
		name, archive, err := build(system, arch)
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, name), archive, 0o644)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(dir, name))
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums, 0o644)
}

// build returns an archive of one folder, with the binary and the manual.
func build(system, arch string) (name string, archive []byte, err error) {
	scratch, err := os.MkdirTemp("", "hvml-dist")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(scratch)
	name = "hvml-" + system + "-" + arch
	folder := filepath.Join(scratch, name)
	command := exec.Command("go", "build", "-trimpath", "-buildvcs=auto", "-ldflags=-s", "-o", folder+string(filepath.Separator), "./cmd/hvml")
	command.Env, command.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
	if err := command.Run(); err != nil {
		return "", nil, err
	}
	readme, err := os.ReadFile("README.md")
	if err := errors.Join(err, os.WriteFile(filepath.Join(folder, "README.md"), readme, 0o644), os.CopyFS(filepath.Join(folder, "docs"), os.DirFS("docs"))); err != nil {
		return "", nil, err
	}
	var out bytes.Buffer
	if system == "windows" {
		w := zip.NewWriter(&out)
		err = errors.Join(w.AddFS(os.DirFS(scratch)), w.Close())
		return name + ".zip", out.Bytes(), err
	}
	compressed := gzip.NewWriter(&out)
	w := tar.NewWriter(compressed)
	err = errors.Join(w.AddFS(os.DirFS(scratch)), w.Close(), compressed.Close())
	return name + ".tar.gz", out.Bytes(), err
}
