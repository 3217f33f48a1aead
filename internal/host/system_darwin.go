package host

import "syscall"

const systemName = "Darwin"

func statTimes(s *syscall.Stat_t) (accessed, changed syscall.Timespec) {
	return s.Atimespec, s.Ctimespec
}
