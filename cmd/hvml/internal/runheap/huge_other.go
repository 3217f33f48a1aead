//go:build !linux

package runheap

func useHugePages(int) {}
