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
	"io/fs"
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
		platforms = []string{
			"linux/amd64", "linux/arm64",
			"darwin/amd64", "darwin/arm64",
			"windows/amd64", "windows/arm64",
		}
	}
	if err := release(os.Args[1], platforms); err != nil {
		log.Fatal(err)
	}
}

// release writes an archive for each platform into dir, and their checksums.
func release(dir string, platforms []string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	var sums []byte
	for _, platform := range platforms {
		system, arch, _ := strings.Cut(platform, "/")
		name, archive, err := build(system, arch)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, archive, 0o644); err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(path)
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
	if err := compile(system, arch, folder); err != nil {
		return "", nil, err
	}
	if err := copyManual(folder); err != nil {
		return "", nil, err
	}
	if system == "windows" {
		archive, err = zipOf(os.DirFS(scratch))
		return name + ".zip", archive, err
	}
	archive, err = tarballOf(os.DirFS(scratch))
	return name + ".tar.gz", archive, err
}

// compile builds hvml for a platform into folder, which it makes.
func compile(system, arch, folder string) error {
	output := folder + string(filepath.Separator) // so that Go names the file, with any ".exe"
	command := exec.Command("go", "build", "-trimpath", "-buildvcs=auto", "-ldflags=-s", "-o", output, "./cmd/hvml")
	command.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch)
	command.Stderr = os.Stderr
	return command.Run()
}

func copyManual(folder string) error {
	readme, err := os.ReadFile("README.md")
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(folder, "README.md"), readme, 0o644); err != nil {
		return err
	}
	return os.CopyFS(filepath.Join(folder, "docs"), os.DirFS("docs"))
}

func zipOf(files fs.FS) ([]byte, error) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	err := errors.Join(w.AddFS(files), w.Close())
	return out.Bytes(), err
}

func tarballOf(files fs.FS) ([]byte, error) {
	var out bytes.Buffer
	compressed := gzip.NewWriter(&out)
	w := tar.NewWriter(compressed)
	err := errors.Join(w.AddFS(files), w.Close(), compressed.Close())
	return out.Bytes(), err
}
